"""A body as a list of alternatives, each a conjunction, with negation only on atoms and on `match`."""

from itertools import product
from math import prod

from twinrun.languages.datalog.syntax import (
    Atom,
    Comparison,
    Constant,
    Contains,
    Group,
    Literal,
    Match,
    Not,
    Operation,
    Truth,
)
from twinrun.languages.source import Position, Rejected

MAX_ALTERNATIVES = 10_000

FALSE = Comparison("!=", Constant(0), Constant(0))

Signed = tuple[bool, Atom | Comparison | Match]
"""Whether the literal is to hold. That is always so for a comparison."""

_UNCHANGED = (Atom, Comparison, Match)
_OPPOSITES = {"=": "!=", "!=": "=", "<": ">=", "<=": ">", ">": "<=", ">=": "<"}


def alternatives(body: tuple[Literal, ...], position: Position | None) -> list[list[Signed]]:
    plain: list[Signed] = [(True, part) for part in body if isinstance(part, _UNCHANGED)]
    if len(plain) == len(body):
        return [plain]
    return _all([_expand(literal, True, position) for literal in body], position)


def _expand(literal: Literal, holds: bool, position: Position | None) -> list[list[Signed]]:
    match literal:
        case Comparison() if not holds:
            return [
                [(True, Comparison(_OPPOSITES[literal.op], literal.left, literal.right, literal.position))]
            ]
        case Atom() | Comparison() | Match():
            return [[(holds, literal)]]
        case Contains(part, text, place):
            found = Operation("contains", (part, text), place)
            return [[(True, Comparison("=", found, Constant(int(holds)), place))]]
        case Not(inner):
            return _expand(inner, not holds, position)
        case Truth(value):
            return [[]] if value == holds else [[(True, FALSE)]]
        case Group(branches):
            within, across = (_all, _any) if holds else (_any, _all)
            parts = [
                within([_expand(part, holds, position) for part in branch], position) for branch in branches
            ]
            return across(parts, position)


def _all(parts: list[list[list[Signed]]], position: Position | None) -> list[list[Signed]]:
    _refuse_above_limit(prod(map(len, parts)), position)
    return [[literal for choice in choices for literal in choice] for choices in product(*parts)]


def _any(parts: list[list[list[Signed]]], position: Position | None) -> list[list[Signed]]:
    _refuse_above_limit(sum(map(len, parts)), position)
    return [choice for part in parts for choice in part]


def _refuse_above_limit(count: int, position: Position | None) -> None:
    if count > MAX_ALTERNATIVES:
        message = (
            f"this has more than {MAX_ALTERNATIVES} alternatives; give some groups relations of their own"
        )
        raise Rejected("size", message, position)
