"""Compares answers, and then their printed form where rows have code of their own for it."""

from twinrun.builtin.datalog import answers, printed
from twinrun.languages.datalog.rows import Answer, PrintableRows
from twinrun.languages.datalog.syntax import Program
from twinrun.languages.outcome import Outcome
from twinrun.model.verdict import AGREE, Verdict, brief, disagree

_MANY = 10_000


def compare(program: Program, expected: Outcome, actual: Outcome) -> Verdict:
    verdict = answers.compare(program, expected, actual)
    if verdict is not AGREE or actual.status != "ok":
        return verdict
    for name, rows in actual.value.items():
        if isinstance(rows, int | set | list) and (isinstance(rows, int) or len(rows) <= _MANY):
            continue
        if (problem := _misprinted(program, name, actual.value, expected.value)) is not None:
            return disagree("misprinted rows", problem)
    return verdict


def _misprinted(program: Program, name: str, actual: Answer, expected: Answer) -> str | None:
    """Rows of numbers and plain symbols are a line each, with tabs between the cells."""
    rows, wanted = actual[name], expected[name]
    if isinstance(rows, int) or isinstance(wanted, int) or not (first := next(iter(wanted), ())):
        return None
    if not {int, str}.issuperset(map(type, first)):
        return None
    lines = set(map("\t".join(["%s"] * len(first)).__mod__, wanted))
    whole = "".join(lines)
    if whole.count("\t") != len(wanted) * (len(first) - 1) or any([m in whole for m in "\n\r="]):
        return None
    if len(rows) > _MANY:
        found = "".join(printed.render(program, {name: rows})).split("\n")[4 : -2 - (name in program.sizes)]
    elif isinstance(rows, PrintableRows):
        found = "".join(rows.chunks()).split("\n")[:-1]
    else:
        return None
    if len(found) == len(lines) and lines == set(found):
        return None
    odd = min(lines.symmetric_difference(found), default="")
    return f"{name} is printed as {len(found)} lines for {len(lines)} rows, and differs in {brief(repr(odd))}"
