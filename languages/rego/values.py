"""How values are held. Python's `==` and `hash` on them are Rego's: 1 is 1.0, and true is not 1."""

from decimal import Decimal
from enum import Enum
from typing import Final, TypeAlias

from twinrun.languages.documents import Document


class Bool(Enum):
    """Booleans that are not numbers, as Python's are."""

    FALSE = "false"
    TRUE = "true"

    __hash__ = object.__hash__


class Undefined(Enum):
    """The absence of a value. It never stands inside one."""

    UNDEFINED = "undefined"

    __hash__ = object.__hash__


class Obj(dict["Value", "Value"]):
    """An object. It is never changed once built, so that it can be a key or a member of a set."""

    __slots__ = ()

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))


class Scientific(Decimal):
    """A number with an exponent. It keeps its spelling, which `sprintf` shows."""

    def __init__(self, spelling: str) -> None:
        self.spelling = spelling

    def __reduce__(self) -> tuple[type["Scientific"], tuple[str]]:
        return Scientific, (self.spelling,)


Number: TypeAlias = int | Decimal
Atom: TypeAlias = Bool | int | Decimal | str | None
Value: TypeAlias = Atom | tuple["Value", ...] | frozenset["Value"] | Obj
MaybeValue: TypeAlias = Value | Undefined

TRUE: Final = Bool.TRUE
FALSE: Final = Bool.FALSE
UNDEFINED: Final = Undefined.UNDEFINED


def from_document(document: Document | float) -> Value:
    if isinstance(document, bool):
        return TRUE if document else FALSE
    if isinstance(document, float):
        return Decimal(repr(document))
    if isinstance(document, list):
        return tuple([from_document(item) for item in document])
    if isinstance(document, dict):
        return Obj({key: from_document(item) for key, item in document.items()})
    return document


def parts_of(value: Value) -> list[Value]:
    """The value and every value inside it, keys included."""
    parts = [value]
    for part in parts:
        if isinstance(part, tuple | frozenset | Obj):
            parts.extend(part)
            if isinstance(part, Obj):
                parts.extend(part.values())
    return parts
