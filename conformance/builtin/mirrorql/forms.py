"""An answer's JSON and printed forms, which are Datalog's, and what the protocol sends."""

from collections.abc import Iterator
from typing import Any

from twinrun.builtin.datalog import answers, printed
from twinrun.languages.context import Context
from twinrun.languages.datalog import syntax as datalog
from twinrun.languages.datalog.printer import show as show_datalog
from twinrun.languages.datalog.rows import Answer
from twinrun.languages.mirrorql.inputs import declaration_of
from twinrun.languages.mirrorql.syntax import Program
from twinrun.languages.outcome import Outcome
from twinrun.languages.tree import tree_to_json
from twinrun.model.verdict import Verdict, compare_outcomes


def compare(program: Program, expected: Outcome, actual: Outcome) -> Verdict:
    return compare_outcomes(expected, actual, answers.compare_answers)


def from_json(program: Program, value: Any) -> Answer:
    return answers.from_json(_headings(program), value)


def render(program: Program, answer: Answer) -> Iterator[str]:
    return printed.render(_headings(program), answer)


def read_printed(program: Program, text: str) -> Outcome:
    return printed.read_printed(_headings(program), text)


def _headings(program: Program) -> datalog.Program:
    """A Datalog program with the same outputs, and nothing else."""
    outputs = {each.name: declaration_of(each) for each in program.predicates if each.marked("output")}
    return datalog.Program(declarations=tuple(outputs.values()), outputs=tuple(outputs))


def ast(program: Program) -> Any:
    return {"node": "Program", "predicates": tree_to_json(program.predicates)}


def inputs(program: Program) -> dict[str, Any]:
    tables = {table.name: list(map(list, table.rows)) for table in program.tables}
    return {"tables": tables, "external": program.external and show_datalog(program.external)}


def compiled_text(program: Program, context: Context) -> str:
    from twinrun.optimized.mirrorql.compiler import compile_program

    return show_datalog(compile_program(program, context).program)
