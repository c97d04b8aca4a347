"""What the inflations share: rules that are built on a case's output, and many distinct values."""

from array import array
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from twinrun.generators.choices import Choices
from twinrun.languages.datalog.declarations import Schema
from twinrun.languages.datalog.parser import parse
from twinrun.languages.datalog.rows import Row, Table
from twinrun.languages.datalog.syntax import Program
from twinrun.languages.datalog.values import MAX_NUMBER, MIN_NUMBER
from twinrun.languages.outcome import Outcome
from twinrun.languages.source import Inputs, Source
from twinrun.model.inflation import Large, Small, require

FUEL = 50_000_000


class Output:
    """One of the case's outputs that has a row. In the text of more rules, `OWN` is an atom of it."""

    def __init__(self, small: Small[Program]) -> None:
        self._small, schema = small, Schema(small.case)
        fit = [
            name
            for name in small.case.outputs
            if 0 < len(small.outcome.value[name]) <= 3 and {"number", "symbol"}.issuperset(schema.sorts[name])
        ]
        require(fit)
        # Magic sets on every relation would have another engine spend its time on those.
        require(not small.case.pragmas)
        name = small.choices.pick(fit)
        self._atom = f"{name}({', '.join([f'own{i}' for i in range(len(schema.sorts[name]))])})"

    def large(
        self, text: str, answer: Mapping[str, Iterable[Row] | int], tables: Sequence[Table] = ()
    ) -> Large[Program]:
        """The relations of `answer` become outputs, or are counted."""
        program, added = self._small.case, parse(Source(text.replace("OWN", self._atom)), Inputs())
        rows = {name: own if isinstance(own, int) else set(own) for name, own in answer.items()}
        step = self._small.choices.pick((1, -1))
        case = replace(
            program,
            types=program.types + added.types,
            declarations=(program.declarations + added.declarations)[::step],
            facts=program.facts + added.facts,
            rules=(program.rules + added.rules)[::step],
            subsumptions=program.subsumptions + added.subsumptions,
            components=program.components + added.components,
            instances=program.instances + added.instances,
            outputs=(*program.outputs, *[name for name in rows if not isinstance(rows[name], int)]),
            sizes=(*program.sizes, *[name for name in rows if isinstance(rows[name], int)]),
            tables=(*program.tables, *tables),
        )
        return Large(case, Outcome("ok", {**self._small.outcome.value, **rows}), FUEL)


def wrapped(number: int) -> int:
    return (number - MIN_NUMBER) % 2**32 + MIN_NUMBER


def numbers(choices: Choices, count: int) -> list[int]:
    """Distinct ones: dense or sparse, around zero or at an end of the range, or equal in their low bits."""
    widest = 1 << 32 - count.bit_length()
    start, step = choices.pick(
        (
            (0, 1),
            (0, 1),
            (-count // 2, 1),
            (MAX_NUMBER, -1),
            (MIN_NUMBER, 1),
            (7, 37),
            (MIN_NUMBER, widest),
            (0, 0x9E3779B1),
        )
    )
    return [(start + i * step - MIN_NUMBER) % 2**32 + MIN_NUMBER for i in range(count)]


def keys(choices: Choices, count: int) -> tuple[str, list[Any]]:
    """A kind, and distinct values of it. Symbols share a beginning or an end."""
    form = choices.pick(("", "", "", "", "", "k{}", "{}é", "a/long/path/" * 3 + "{}"))
    return ("symbol", list(map(form.format, range(count)))) if form else ("number", numbers(choices, count))


def table(name: str, kinds: Sequence[str], rows: Sequence[Row]) -> Table:
    columns = zip(kinds, zip(*rows, strict=True) if rows else [()] * len(kinds), strict=True)
    return Table(name, [array("i", c) if kind == "number" else list(c) for kind, c in columns], len(rows))
