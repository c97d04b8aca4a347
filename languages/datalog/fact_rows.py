"""The careful way through a fact file: row by row, naming the cause of whatever does not fit."""

import csv
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from twinrun.languages.datalog.cells import read_cell
from twinrun.languages.datalog.declarations import Schema
from twinrun.languages.datalog.rows import Row, Value
from twinrun.languages.datalog.syntax import MAX_NUMBER, MIN_NUMBER, Declaration
from twinrun.languages.source import Rejected, Source

_DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
_LINE = re.compile(r"[^\n]*\n|[^\n]+")
_WHOLE_NUMBER = re.compile(r"[+-]?[0-9]{1,100}")


@dataclass(frozen=True, slots=True)
class Layout:
    """A setting is None where nobody has said."""

    delimiter: str
    headers: bool | None
    skip: int | None
    quoted: bool | None
    verbatim: bool
    columns: tuple[int, ...] | None
    """The cell, counted from 0, that each of the relation's columns is in."""

    @property
    def drops_surplus(self) -> bool:
        return self.verbatim or self.columns is not None

    def may_bracket(self, text: str) -> bool:
        """Soufflé does not split at a comma in square brackets."""
        return not self.quoted and "," in self.delimiter and "[" in text

    def may_be_padded(self, text: str) -> bool:
        """Whether a cell of CSV may begin with a space that is not in quotes."""
        return (
            bool(self.quoted) and not self.verbatim and f"{self.delimiter} " in text and self.delimiter != " "
        )


class Record(NamedTuple):
    offset: int
    cells: list[str]


def settle(name: str, value: str) -> str:
    written = value if value.isalnum() else '"' + value.replace("\t", "\\t") + '"'
    return f"add {name}={written} to the .input directive, or pass --option {name}={written}"


class RowReader:
    def __init__(self, file: Source, layout: Layout, declaration: Declaration, schema: Schema) -> None:
        self.file = file
        self.layout = layout
        self.declaration = declaration
        self.kinds = kinds = schema.relations[declaration.name].kinds
        self._schema = schema
        self._brackets = layout.verbatim or "record" in kinds
        self.places = layout.columns or range(len(kinds))
        self.start = 0
        for line in islice(_LINE.finditer(file.text), layout.skip or 0):
            self.start = line.end()

    def rows(self, start: int, end: int) -> Iterator[Row]:
        width = max(self.places, default=-1) + 1
        for record in self.records(start, end):
            cells = record.cells
            surplus = "".join(cells[width:]).strip() not in ("", "" if width else "()")
            if len(cells) < width or (surplus and not self.layout.drops_surplus):
                raise self.wrong_width(record)
            yield tuple(
                [
                    cells[place] if sort == "symbol" else self._cell(record, place, sort)
                    for place, sort in zip(
                        self.places, self._schema.sorts[self.declaration.name], strict=True
                    )
                ]
            )

    def records(self, start: int, end: int = sys.maxsize) -> Iterator[Record]:
        """Each row that is not blank."""
        layout = self.layout
        following = start

        def lines() -> Iterator[str]:
            nonlocal following
            for line in _LINE.finditer(self.file.text, start, end):
                following = line.end()
                yield line[0]

        records: Iterator[list[str]] = (self._split(line.removesuffix("\n")) for line in lines())
        if layout.quoted:
            csv.field_size_limit(max(csv.field_size_limit(), len(self.file.text)))
            records = csv.reader(lines(), delimiter=layout.delimiter, strict=True)
        offset = start
        try:
            for cells in records:
                if layout.may_be_padded(text := self.file.text[offset:following]):
                    self._refuse_padding(text, offset)
                if "".join(cells).strip() or (layout.verbatim and set(self.kinds) <= {"symbol"}):
                    yield Record(offset, cells or [""])
                offset = following
        except csv.Error as error:
            raise self.refusal(f"this row is not valid CSV ({error})", "mend its quotes", offset) from None

    def _split(self, line: str) -> list[str]:
        cells = line.split(self.layout.delimiter)
        if not (self._brackets and self.layout.may_bracket(line)):
            return cells
        joined: list[str] = []
        depth = 0
        for cell in cells:
            joined.append(joined.pop() + self.layout.delimiter + cell if depth > 0 else cell)
            depth += cell.count("[") - cell.count("]")
            depth += cell.count("(") - cell.count(")") if joined[-1].startswith("$") else 0
        return joined

    def _refuse_padding(self, row: str, offset: int) -> None:
        """In CSV the space belongs to the cell, and makes its quotes data. People seldom mean either."""
        mark = re.escape(self.layout.delimiter)
        cells = re.finditer(f'(?:\\A|{mark})((?:"[^"]*")+|[^{mark}]*)', row)
        kinds = dict(zip(self.places, self.kinds, strict=True))
        for place, cell in enumerate(cells):
            if place and cell[1].startswith(" ") and kinds.get(place) == "symbol":
                advice = f"remove it, put the cell in quotes, or to keep it, {settle('verbatim', 'true')}"
                raise self.refusal("a space follows this delimiter", advice, offset + cell.start(1))

    def _cell(self, record: Record, place: int, sort: str) -> Value:
        if sort == "number":
            return self._number(record, place)
        try:
            return read_cell(record.cells[place], sort, self._schema)
        except (ValueError, RecursionError) as error:
            cause = error if isinstance(error, ValueError) else "is nested too deeply"
            is_first = self.layout.headers is None and record == next(self.records(self.start))
            advice = f"if this row is a header, {settle('headers', 'true')}" if is_first else "mend it"
            raise self.refusal(
                f"the cell {record.cells[place][:40]!r} {cause}", advice, record.offset
            ) from None

    def _number(self, record: Record, place: int) -> int:
        offset, cells = record
        text = cells[place].strip()
        if _WHOLE_NUMBER.fullmatch(text):
            if MIN_NUMBER <= int(text) <= MAX_NUMBER:
                return int(text)
            cause, advice = "does not fit in 32 bits", "declare the column as symbol"
        elif re.fullmatch(r"[+-]?[0-9]+([.,'\s][0-9]+)+([eE][+-]?[0-9]+)?", text):
            cause = "has a decimal comma, a decimal point or a thousands separator"
            advice = "numbers are whole, so write plain digits, or declare the column as float or symbol"
        elif text.startswith('"'):
            cause, advice = "is in quotes", self.quoting_advice()
        elif not text:
            cause, advice = "is empty", "fill it in"
        elif self.layout.headers is None and record == next(self.records(self.start)):
            cause, advice = "is no number", f"if this row is a header, {settle('headers', 'true')}"
        else:
            cause, advice = "is no number", "write plain digits, or declare the column as symbol"
        if not self.layout.quoted:
            offset += sum([len(cell) + len(self.layout.delimiter) for cell in cells[:place]])
        raise self.refusal(f"the cell {text[:40]!r} {cause}", advice, offset)

    def wrong_width(self, record: Record) -> Rejected:
        arity, cells = len(self.kinds), record.cells
        problem = f"this row has {len(cells)} cell(s), but {self.declaration.name} has {arity} column(s)"
        if len(cells) == 1 and (other := self._likelier_delimiter(cells[0])):
            problem += f", and the file seems to be separated by {_DELIMITERS[other]}"
            advice = settle("delimiter", other)
        elif not self.layout.quoted and any([cell.startswith('"') for cell in cells]):
            advice = f"if cells are in quotes, {self.quoting_advice()}"
        elif len(cells) < arity or self.layout.columns is not None:
            advice = "fill in the missing cells"
        else:
            comma = "a decimal comma may have split a cell; " if self.layout.delimiter == "," else ""
            advice = f"{comma}to drop surplus cells, {settle('verbatim', 'true')}"
        return self.refusal(problem, advice, record.offset)

    def _likelier_delimiter(self, line: str) -> str | None:
        """One that is in this line, and that the file has more of than of the delimiter in force."""
        text = self.file.text
        likelier = [d for d in _DELIMITERS if d in line and text.count(d) > text.count(self.layout.delimiter)]
        return next(iter(likelier), None)

    def quoting_advice(self) -> str:
        """The delimiter is named too, since rfc4180 alone would change it to a comma."""
        also = ' and delimiter="\\t"' if self.layout.delimiter == "\t" else ""
        return f"set rfc4180=true{also}, in the .input directive or with --option"

    def refusal(self, problem: str, advice: str, offset: int) -> Rejected:
        return Rejected("facts", f"{problem}; {advice}", self.file.at(offset))
