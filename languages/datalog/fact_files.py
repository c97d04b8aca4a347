"""Finding and reading the files of `.input` directives."""

import re
import sys
from array import array
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import cast

from twinrun.languages.datalog.declarations import Schema
from twinrun.languages.datalog.fact_columns import chunks, plain_numbers, regular_columns
from twinrun.languages.datalog.fact_headings import first_row
from twinrun.languages.datalog.fact_rows import Layout, RowReader
from twinrun.languages.datalog.rows import Table, Value
from twinrun.languages.datalog.syntax import Directive as Directive
from twinrun.languages.datalog.tokens import outside_core
from twinrun.languages.files import find_file, read_source
from twinrun.languages.source import Inputs, Position, Rejected, Source
from twinrun.languages.suggest import suggestion

OPTIONS = {
    "delimiter": "what separates the cells of fact files, if not a tab",
    "headers": "true if fact files begin with a row of column names, false if their first row is data",
    "skip": "how many lines at the top of fact files, such as a title, to pass over",
    "rfc4180": "true if cells of fact files may be in double quotes, as in CSV",
    "verbatim": "true to read fact files as Soufflé does: blank rows are data, and surplus cells are dropped",
}
"""Each is a parameter of `.input` too, which takes precedence."""

_PARAMETERS = (*OPTIONS, "IO", "filename", "columns")
_NUMPY_PAYS = 1 << 21
"""The size of a file of numbers on which NumPy saves more time than its import takes."""
_BULK_PAYS = 1 << 20
"""The same for a bulk reader."""

BulkReader = Callable[[str, int, int, str, Sequence[str]], Sequence[Sequence[Value]] | None]
"""From a text, the start and end of its rows, a delimiter and kinds, to columns. None if any row is odd."""


def locate(directive: Directive, source: Source, inputs: Inputs) -> Path | None:
    try:
        found = [find_file(folder, directive.file_name(".facts")) for folder in _folders(source, inputs)]
    except OSError as error:
        message = f"cannot look for the facts of {directive.relation}: {error.strerror}"
        raise Rejected("file", message, directive.position) from None
    return next(filter(None, found), None)


def _folders(source: Source, inputs: Inputs) -> list[Path]:
    if inputs.facts is not None:
        return [inputs.facts]
    beside = [] if source.path is None else [source.path.parent / "facts", source.path.parent]
    return list(dict.fromkeys([*beside, Path()]))


def load_table(
    directive: Directive, schema: Schema, source: Source, inputs: Inputs, bulk: BulkReader | None = None
) -> Table:
    if (medium := directive.parameters.get("IO", "file")) != "file":
        raise outside_core(f"input from {medium}", directive.position)
    for name in directive.parameters:
        if name not in _PARAMETERS:
            raise Rejected(
                "option", f"unknown parameter {name}{suggestion(name, _PARAMETERS)}", directive.position
            )
    path = locate(directive, source, inputs)
    if path is None:
        places = " or ".join([str(folder) for folder in _folders(source, inputs)])
        message = f"there is no {directive.file_name('.facts')} in {places}; name the folder with --facts"
        raise Rejected("file", message, directive.position)
    return read_table(read_source(path, inputs.encoding), directive, schema, inputs.options, bulk)


def read_table(
    file: Source,
    directive: Directive,
    schema: Schema,
    options: Mapping[str, str],
    bulk: BulkReader | None = None,
) -> Table:
    kinds = schema.relations[directive.relation].kinds
    layout = _layout({**options, **directive.parameters}, len(kinds), directive.position)
    reader = RowReader(file, layout, schema.declarations[directive.relation], schema)
    first = first_row(reader)
    if bulk and len(file.text) > _BULK_PAYS and (whole := _in_bulk(file.text, first, layout, kinds, bulk)):
        return Table(directive.relation, whole, len(whole[0]))
    numbers = {index: array("i") for index, kind in enumerate(kinds) if kind == "number"}
    others: dict[int, list[Value]] = {index: [] for index, kind in enumerate(kinds) if kind != "number"}
    length = 0
    worth_numpy = len(file.text) > _NUMPY_PAYS and not others and layout.columns is None
    for start, end in chunks(file.text, first, bool(layout.quoted)):
        chunk = file.text[start:end]
        regular = plain_numbers(chunk, layout, len(kinds)) if worth_numpy else None
        if regular := regular or regular_columns(chunk, layout, kinds):
            columns, count = regular, len(regular[0])
        else:
            rows = list(reader.rows(start, end))
            columns, count = [[row[index] for row in rows] for index in range(len(kinds))], len(rows)
        length += count
        for index, cells in numbers.items():
            cells.extend(cast(Sequence[int], columns[index]))
        for index, values in others.items():
            column = columns[index]
            values.extend(
                map(sys.intern, cast(Sequence[str], column)) if kinds[index] == "symbol" else column
            )
    return Table(
        directive.relation, [numbers[i] if i in numbers else others[i] for i in range(len(kinds))], length
    )


def _in_bulk(
    text: str, start: int, layout: Layout, kinds: Sequence[str], bulk: BulkReader
) -> Sequence[Sequence[Value]] | None:
    if layout.columns is not None or layout.may_bracket(text) or layout.may_be_padded(text):
        return None
    if layout.quoted and '"' in text:
        return None
    end = len(text)
    while not layout.verbatim and end > start and text[end - 1] == "\n":
        end -= 1
    return bulk(text, start, end, layout.delimiter, kinds)


def _layout(settings: Mapping[str, str], arity: int, position: Position | None) -> Layout:
    def setting(name: str, pattern: str, wanted: str) -> str | None:
        value = settings.get(name)
        if value is not None and not re.fullmatch(pattern, value):
            raise Rejected("option", f"{name} must be {wanted}, not {value!r}", position)
        return value

    def flag(name: str) -> bool | None:
        value = setting(name, "true|false", "true or false")
        return None if value is None else value == "true"

    quoted, skip = flag("rfc4180"), setting("skip", "[0-9]{1,6}", "a number of lines")
    delimiter = setting("delimiter", r'\\t|[^"\r\n]' if quoted else ".+", "a character")
    columns = setting(
        "columns", ":".join(["[0-9]{1,6}"] * arity), f"{arity} numbers with colons between them"
    )
    return Layout(
        delimiter=delimiter.replace("\\t", "\t") if delimiter else "," if quoted else "\t",
        headers=flag("headers"),
        skip=None if skip is None else int(skip),
        quoted=quoted,
        verbatim=bool(flag("verbatim")),
        columns=tuple(map(int, columns.split(":"))) if columns else None,
    )
