"""Rows on their way in, as tables loaded from files, and on their way out, as an answer."""

import sys
from array import array
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, Protocol, runtime_checkable

from twinrun.languages.datalog.values import Value as Value

Row = tuple[Any, ...]
"""Each cell is a `Value`, of the kind that its column says."""


class Spans(Sequence[str]):
    """A column of symbols that stay in their file's text until one is asked for."""

    def __init__(self, text: str, spans: "array[int]") -> None:
        self.text = text
        self.spans = spans
        """The start and the size of each, in bytes of UTF-8."""

    @cached_property
    def _symbols(self) -> list[str]:
        data, spans = self.text.encode(), zip(self.spans[::2], self.spans[1::2], strict=True)
        return [sys.intern(data[start : start + size].decode()) for start, size in spans]

    def __len__(self) -> int:
        return len(self.spans) // 2

    def __getitem__(self, index: Any) -> Any:
        return self._symbols[index]

    def __iter__(self) -> Iterator[str]:
        return iter(self._symbols)


class Table:
    """The rows of a fact file, by column: an `array("i")` of numbers or a sequence of other values.

    Rows may repeat. It is no dataclass, so that walks over a syntax tree do not enter it.
    """

    __slots__ = ("columns", "length", "relation")

    def __init__(self, relation: str, columns: Sequence[Sequence[Value]], length: int) -> None:
        self.relation = relation
        self.columns = tuple(columns)
        self.length = length

    def __len__(self) -> int:
        return self.length

    def __iter__(self) -> Iterator[Row]:
        return zip(*self.columns, strict=True) if self.columns else iter([()] * self.length)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Table) and self._contents() == other._contents()

    def __hash__(self) -> int:
        return hash((self.relation, self.length))

    def __repr__(self) -> str:
        return f"<{self.length} rows of {self.relation}>"

    def _contents(self) -> tuple[object, ...]:
        return self.relation, self.length, list(map(list, self.columns))


class Rows(Protocol):
    """The distinct rows of a relation, in any order. A set will do. They must survive pickling."""

    def __len__(self) -> int: ...

    def __iter__(self) -> Iterator[Row]: ...


@runtime_checkable
class PrintableRows(Rows, Protocol):
    """Rows that can be printed without becoming tuples."""

    def chunks(self) -> Iterator[str]:
        """Pieces of text: a line a row, with tabs between its cells and a newline after it."""


Answer = Mapping[str, Rows | int]
"""The rows of each output relation, and the count alone of one that is only under `.printsize`."""
