"""The decorator for immutable records that every case makes by the hundred: the nodes of trees and plans."""

from dataclasses import dataclass, field
from typing import TypeVar, dataclass_transform

T = TypeVar("T")


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def frozen(kind: type[T]) -> type[T]:
    """A frozen dataclass with slots, where the type checker enforces what Python would at run time.

    Python's own check triples the cost of making a node and of pickling it. Public classes keep that check.
    """
    return dataclass(slots=True, unsafe_hash=True)(kind)
