"""Answers compared, and to and from JSON."""

import heapq
from typing import Any

from twinrun.languages.datalog.declarations import Schema
from twinrun.languages.datalog.printer import show_row
from twinrun.languages.datalog.rows import Answer, Row, Rows
from twinrun.languages.datalog.syntax import Program
from twinrun.languages.outcome import Outcome
from twinrun.model.verdict import AGREE, Verdict, brief, compare_outcomes, disagree

_ROWS_SHOWN = 6


def compare(program: Program, expected: Outcome, actual: Outcome) -> Verdict:
    return compare_outcomes(expected, actual, compare_answers)


def compare_answers(expected: Answer, actual: Answer) -> Verdict:
    if expected.keys() != actual.keys():
        return disagree("wrong relations", f"expected the relations {_names(expected)}, got {_names(actual)}")
    verdicts = [_compare_relation(name, rows, actual[name]) for name, rows in expected.items()]
    differing = [verdict for verdict in verdicts if verdict is not AGREE]
    if not differing:
        return AGREE
    return disagree(differing[0].symptom, "; ".join([verdict.detail for verdict in differing[:3]]))


def _compare_relation(name: str, expected: Rows | int, actual: Rows | int) -> Verdict:
    if isinstance(expected, int) or isinstance(actual, int):
        wanted, found = (side if isinstance(side, int) else len(side) for side in (expected, actual))
        if wanted == found:
            return AGREE
        return disagree(
            "missing rows" if found < wanted else "extra rows", f"{name} has {found} rows, not {wanted}"
        )
    wanted_rows, found_rows = set(expected), set(actual)
    if wanted_rows == found_rows:
        if len(actual) == len(found_rows):
            return AGREE
        return disagree(
            "repeated rows", f"{name} has {len(actual)} rows, but {len(found_rows)} distinct ones"
        )
    missing, extra = wanted_rows - found_rows, found_rows - wanted_rows
    if not extra:
        return disagree("missing rows", f"{name} is missing {listed(missing)}")
    if not missing:
        return disagree("extra rows", f"{name} should not have {listed(extra)}")
    return disagree("wrong rows", f"{name} has {listed(extra)} in place of {listed(missing)}")


def listed(rows: set[Row]) -> str:
    shown = brief(", ".join([show_row(row) for row in heapq.nsmallest(_ROWS_SHOWN, rows)]))
    return shown if len(rows) <= _ROWS_SHOWN else f"{shown} and {len(rows) - _ROWS_SHOWN} more"


def _names(answer: Answer) -> str:
    return ", ".join(sorted(answer)) or "(none)"


def to_json(answer: Answer) -> dict[str, Any]:
    return {
        name: rows if isinstance(rows, int) else list(map(list, sorted(rows)))
        for name, rows in answer.items()
    }


def from_json(program: Program, value: Any) -> Answer:
    """Rows may come in any order, and an output that is left out has none."""
    if not isinstance(value, dict):
        raise ValueError("the value must be an object with the rows of each output relation")
    answer: dict[str, Rows | int] = {name: [] for name in program.outputs}
    for name, rows in value.items():
        if name not in program.outputs and name not in program.sizes:
            raise ValueError(f"{name} is not an output relation")
        if name not in program.outputs and type(rows) is int:
            answer[name] = rows
        elif not isinstance(rows, list | tuple | set | frozenset):
            raise ValueError(f"the rows of {name} must be an array of arrays")
        else:
            typed = _typed_rows(name, list(rows), program)
            answer[name] = typed if name in program.outputs else len(typed)
    return answer


def _typed_rows(name: str, rows: list[object], program: Program) -> list[Row]:
    declaration = next((declared for declared in program.declarations if declared.name == name), None)
    if declaration is None:
        raise ValueError(f"{name} is not declared")
    kinds = Schema(Program(types=program.types, declarations=(declaration,))).relations[name].kinds
    types = [int if kind == "number" else str for kind in kinds]
    typed = []
    for row in rows:
        if not isinstance(row, list | tuple) or list(map(type, row)) != types:
            raise ValueError(f"a row of {name} must be [{', '.join(kinds)}], not {brief(repr(row))}")
        typed.append(tuple(row))
    return typed
