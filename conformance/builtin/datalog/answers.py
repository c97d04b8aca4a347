"""Answers compared, and to and from JSON."""

import heapq
import math
from itertools import chain
from typing import Any

from twinrun.languages.datalog.components import flattened
from twinrun.languages.datalog.declarations import Schema
from twinrun.languages.datalog.printer import show_row
from twinrun.languages.datalog.rows import Answer, Row, Rows
from twinrun.languages.datalog.syntax import Program
from twinrun.languages.datalog.values import NIL, Record, Value
from twinrun.languages.outcome import Outcome
from twinrun.languages.source import Rejected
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
        name: rows if isinstance(rows, int) else _rows_to_json(sorted(rows)) for name, rows in answer.items()
    }


def _rows_to_json(rows: list[Row]) -> list[list[Any]]:
    if not {int, str}.issuperset(map(type, chain.from_iterable(rows))):
        return [list(map(cell_to_json, row)) for row in rows]
    return list(map(list, rows))


def cell_to_json(cell: Value) -> Any:
    """A record is an array, `nil` is null, and a branch is `{"$Name": [...]}`. An infinity is a string."""
    if isinstance(cell, Record):
        fields = list(map(cell_to_json, cell.fields))
        return None if cell == NIL else {cell.branch: fields} if cell.branch else fields
    if isinstance(cell, int):
        return int(cell)
    return str(cell) if isinstance(cell, float) and math.isinf(cell) else cell


def _cell_from_json(cell: Any, sort: str, schema: Schema) -> Value:
    if type(cell) is dict and len(cell) == 1:
        [(branch, fields)] = cell.items()
    elif cell is None or isinstance(cell, list | tuple):
        branch, fields = ("nil", []) if cell is None else ("", cell)
    elif type(cell) in (int, str, float) and cell == cell:
        return schema.fitted(float(cell) if sort == "float" and cell in ("inf", "-inf") else cell, sort, None)
    else:
        raise ValueError
    sorts = schema.fields(sort, branch, len(fields), None)
    return Record(branch, tuple([_cell_from_json(*pair, schema) for pair in zip(fields, sorts, strict=True)]))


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
    flat = flattened(program)
    declaration = next((declared for declared in flat.declarations if declared.name == name), None)
    if declaration is None:
        raise ValueError(f"{name} is not declared")
    schema = Schema(Program(types=flat.types, declarations=(declaration,)))
    sorts = schema.sorts[name]
    plain = [{"number": int, "symbol": str}.get(sort) for sort in sorts]
    typed = []
    for row in rows:
        try:
            if not isinstance(row, list | tuple):
                raise ValueError
            if list(map(type, row)) != plain:
                row = [_cell_from_json(*pair, schema) for pair in zip(row, sorts, strict=True)]
        except (ValueError, TypeError, OverflowError, Rejected):
            raise ValueError(
                f"a row of {name} must be [{', '.join(sorts)}], not {brief(repr(row))}"
            ) from None
        typed.append(tuple(row))
    return typed
