"""Inflations whose rows are written as a fact file, and read back."""

from collections.abc import Sequence
from typing import Any

from twinrun.builtin.datalog.inflations.building import Output, numbers
from twinrun.generators.choices import Choices
from twinrun.languages.datalog.declarations import Schema
from twinrun.languages.datalog.fact_files import read_table
from twinrun.languages.datalog.rows import Row, Table
from twinrun.languages.datalog.syntax import Column, Declaration, Directive, Program
from twinrun.languages.datalog.values import Unsigned
from twinrun.languages.source import Rejected, Source
from twinrun.model.inflation import Large, Small
from twinrun.optimized.datalog.native.reading import read_columns

UNREAD = " .decl unread(reason: symbol)"
_PLAIN = 5 << 14
"""In a layout, it says that the reader in machine code is not asked."""


def read_back(name: str, kinds: Sequence[str], rows: Sequence[Row], layout: int) -> Table:
    """The rows, written as a fact file and read back. If that is refused, the reason is a row of `unread`."""
    names = [f"column{i}" for i in range(len(kinds))]
    bulk = read_columns if layout < _PLAIN else None
    layout, style = divmod(layout, 5)
    delimiter, is_quoted = ("\t", "\t", ",", "|", ",")[style], style == 4
    has_header, is_reversed, is_unended = [layout >> 2 * i & 3 == 3 for i in range(3)]
    parameters = {"delimiter": delimiter, "headers": str(has_header).lower()}
    order = list(range(len(kinds)))[:: -1 if is_reversed else 1]
    parameters |= {"columns": ":".join(map(str, order))} if is_reversed else {}
    if is_quoted:
        parameters["rfc4180"] = "true"
        rows = [tuple(['"' + c.replace('"', '""') + '"' if type(c) is str else c for c in r]) for r in rows]
    line = delimiter.join([f"{{{i}}}" for i in order])
    text = "\n".join([line.format(*row) for row in [tuple(names)] * has_header + list(rows)])
    schema = Schema(Program(declarations=(Declaration(name, tuple(map(Column, names, kinds))),)))
    try:
        file = Source(text + "\n" * (not is_unended), f"{name}.facts")
        return read_table(file, Directive("input", name, parameters, None), schema, {}, bulk)
    except Rejected as error:
        return Table("unread", [[str(error).partition("\n")[0]]], 1)


def _cells(choices: Choices, kind: str, count: int, is_quoted: bool) -> list[Any]:
    if kind == "symbol":
        forms = ["s{}", "{} é 😀", "a b{}", "0{}", *['say "{}", twice', "{},"] * is_quoted]
        forms = choices.many(lambda: choices.pick(forms), 1, 3)
        return [forms[i % len(forms)].format(i) for i in range(count)]
    if kind == "float":
        return [i / 4 - 8 for i in range(count)]
    return [Unsigned(n % 2**32) if kind == "unsigned" else n for n in numbers(choices, count)]


def _file(output: Output, kinds: Sequence[str], rows: Sequence[Row], layout: int) -> Large[Program]:
    columns = ", ".join([f"c{i}: {kind}" for i, kind in enumerate(kinds)])
    read = read_back("big", kinds, rows, layout)
    text = f".decl big({columns})" + UNREAD * (read.relation != "big")
    cells = ", ".join([f"c{i}" for i in range(len(kinds))])
    text += f" .decl copy({columns}) copy({cells}) :- big({cells}), OWN."
    return output.large(text, {"unread": []} if read.relation != "big" else {"copy": rows}, [read])


def fact_file(small: Small[Program]) -> Large[Program]:
    output, choices = Output(small), small.choices
    every = ("number", "symbol", "number", "symbol", "unsigned", "float")
    kinds, layout = choices.many(lambda: choices.pick(every), 1, 3), choices.below(1 << 16)
    columns = [_cells(choices, kind, small.size, layout % 5 == 4) for kind in kinds]
    # A long column makes a long file of few rows.
    padding = [f"{i % 100:064}" for i in range(small.size)]
    return _file(output, [*kinds, "symbol"], list(zip(*columns, padding, strict=True)), layout)


def file_of_numbers(small: Small[Program]) -> Large[Program]:
    """Each has at least ten characters, so that few rows make a long file."""
    output, choices, n = Output(small), small.choices, small.size
    start, layout = (
        choices.pick((2**31 - 1, 8 * n - 1 - 2**31, 10**9 + 8 * n)),
        _PLAIN + choices.pick((0, 2, 15, 240)),
    )
    rows = [tuple(range(start - 8 * i, start - 8 * i - 8, -1)) for i in range(n)]
    return _file(output, ["number"] * 8, rows, layout)
