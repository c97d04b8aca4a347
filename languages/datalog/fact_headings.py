"""The top of a fact file: where its data begin, and what there would otherwise be misread in silence."""

import re
from itertools import islice

from twinrun.languages.datalog.fact_rows import Record, RowReader, settle

_SAMPLE = 50
"""The rows from which a file's form is judged."""


def first_row(reader: RowReader) -> int:
    """The offset of the data. Refuses a file whose first rows can be read in two ways."""
    layout = reader.layout
    rows = list(islice(reader.records(reader.start), _SAMPLE))
    if not layout.verbatim and rows:
        _refuse_title(reader, rows)
        _refuse_header(reader, rows)
        if data := rows[bool(layout.headers) :]:
            _refuse_decoration(reader, data)
    if not layout.headers or not rows:
        return reader.start
    if len(rows[0].cells) < len(reader.kinds) and not layout.verbatim:
        raise reader.wrong_width(rows[0])
    return rows[1].offset if rows[1:] else len(reader.file.text)


def _refuse_title(reader: RowReader, rows: list[Record]) -> None:
    """A title is a run of rows that do not fill the table's width, or that stand above its header."""
    if reader.layout.skip is not None:
        return
    width = len(reader.kinds)
    narrow = [len(row.cells) < width or not "".join(row.cells[1:]).strip() for row in rows]
    count = narrow.count(True)
    if not (width > 1 and count < len(rows) and all(narrow[:count])):
        count = 0
    if reader.layout.headers is not False and not count:
        count = next((index for index, row in enumerate(rows[:5]) if _is_header(reader, row)), 0)
    if count:
        lines = reader.file.at(rows[count].offset).line - 1
        advice = f"{settle('skip', str(lines))} (or 0, if it is data)"
        raise reader.refusal("this row looks like a title", advice, rows[0].offset)


def _refuse_header(reader: RowReader, rows: list[Record]) -> None:
    layout, top = reader.layout, rows[0]
    if layout.headers is None and _is_header(reader, top):
        advice = f"{settle('headers', 'true')} (or false, if it is data)"
        raise reader.refusal("this row looks like a header", advice, top.offset)
    names, labels = _column_names(reader), _labels(top)
    if (
        layout.headers
        and layout.columns is None
        and len(set(names)) == len(names)
        and set(names) <= set(labels)
    ):
        places = [labels.index(name) for name in names]
        if places != list(range(len(names))):
            advice = f'add columns="{":".join(map(str, places))}" to the .input directive'
            problem = f"the header has the columns of {reader.declaration.name} in other places"
            raise reader.refusal(problem, advice, top.offset)


def _refuse_decoration(reader: RowReader, rows: list[Record]) -> None:
    """Quotes or spaces that all symbols have, and that would become part of each."""
    layout = reader.layout
    places = [place for place, kind in zip(reader.places, reader.kinds, strict=True) if kind == "symbol"]
    if not places or any([len(row.cells) <= max(reader.places) for row in rows]):
        return
    symbols = [row.cells[place] for row in rows for place in places]
    enclosed = [cell for cell in symbols if len(cell) > 1 and cell[0] == cell[-1] == '"']
    if layout.quoted is None and (enclosed == symbols or any(['""' in cell[1:-1] for cell in enclosed])):
        advice = f"{reader.quoting_advice()} (or rfc4180=false, if the quotes are data)"
        raise reader.refusal("the cells of this file are in quotes", advice, rows[0].offset)
    if layout.quoted is None:
        _refuse_quoted_cell(reader)
    spaced = all([cell.startswith(" ") for row in rows for cell in row.cells[1:]])
    if spaced and max(places) > 0 and not layout.quoted:
        advice = f"{settle('delimiter', f'{layout.delimiter} ')} (or verbatim=true, if the spaces are data)"
        raise reader.refusal("a space follows every delimiter", advice, rows[0].offset)


def _refuse_quoted_cell(reader: RowReader) -> None:
    """A spreadsheet quotes only the cells that need it, and those may be anywhere in the file."""
    mark = re.escape(reader.layout.delimiter)
    if '"' not in reader.file.text:
        return
    quoted = re.compile(f'(?:^|(?<={mark}))"(?:[^"]|"")*+"(?={mark}|$)', re.MULTILINE)
    needs_quotes = re.compile(f'[",\n]|{mark}')
    cells = quoted.finditer(reader.file.text, reader.start)
    if found := next((cell for cell in cells if needs_quotes.search(cell[0][1:-1])), None):
        advice = f"{reader.quoting_advice()} (or rfc4180=false, if the quotes are data)"
        raise reader.refusal("this cell is in quotes", advice, found.start())


def _column_names(reader: RowReader) -> list[str]:
    return [column.name.lower().lstrip("?") for column in reader.declaration.columns]


def _labels(row: Record) -> list[str]:
    return [cell.strip().strip('"').lower() for cell in row.cells]


def _is_header(reader: RowReader, row: Record) -> bool:
    """Whether the cells are the declared names of the columns, and not values that come up again."""
    names = _column_names(reader)
    if not names or sorted(_labels(row)) != sorted(names):
        return False
    cells = set(row.cells)
    return all(cells.isdisjoint(other.cells) for other in reader.records(reader.start) if other != row)
