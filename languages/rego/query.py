"""What a query asks for, and the answer to it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from twinrun.languages.nesting import MAX_NESTING
from twinrun.languages.outcome import LimitReached
from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.limits import allow_answer
from twinrun.languages.rego.values import UNDEFINED, MaybeValue, Obj, Value
from twinrun.languages.tree import field_names

MAX_ANSWER_NESTING = 3 * MAX_NESTING
"""Rules can nest one another's values more deeply than any text does."""


@dataclass(frozen=True, slots=True)
class Answer:
    result: MaybeValue
    fidelity: Literal["exact", "json", "bindings", "unordered"] = "exact"
    """`json` has lost sets, keys that are not strings, and digits. `bindings` has also lost the order
    of a query's solutions, and `unordered` that of the arrays which its variables hold."""


def as_comprehension(query: s.Body) -> tuple[s.Comprehension, bool]:
    """The set of a query's values, and whether the query asks for just one.

    A lone term without named variables asks for its value, or for the set of them if it has a `_`.
    Any other query asks for the bindings of its variables.
    """
    names = list(dict.fromkeys(_free_names(query)))
    named = [name for name in names if name != "_"]
    lone = query[0]
    if len(query) == 1 and not named and not lone.negated and isinstance(lone.expression, s.Term):
        body = (
            s.Statement(s.Unify(":=", s.Var("_result"), lone.expression), False, lone.modifiers, lone.at),
        )
        return s.Comprehension("set", None, s.Var("_result"), body), not names
    bindings = s.Object(tuple([(s.Scalar(name), s.Var(name)) for name in named]))
    return s.Comprehension("set", None, bindings, query), False


def gathered(values: list[Value], single: bool) -> Answer:
    """The answer to a query that has these values."""
    level = values
    for _ in range(MAX_ANSWER_NESTING):
        holders = {id(value): value for value in level if isinstance(value, (tuple, frozenset, Obj))}.values()
        if not holders:
            break
        level = [part for holder in holders for part in holder]
        level += [part for holder in holders if isinstance(holder, Obj) for part in holder.values()]
    else:
        raise LimitReached("depth", f"the answer is nested more than {MAX_ANSWER_NESTING:,} levels deep")
    allow_answer(values)
    return Answer(UNDEFINED if not values else values[0] if single else frozenset(values))


def _free_names(part: object) -> Iterator[str]:
    """The variables outside closures and modifiers."""
    if isinstance(part, s.Var):
        if part.name not in ("input", "data"):
            yield part.name
    elif isinstance(part, tuple):
        for item in part:
            yield from _free_names(item)
    elif isinstance(part, s.Every):
        yield from _free_names(part.domain)
    elif not isinstance(part, (s.Scalar, s.Comprehension, s.With, s.Template)):
        kind: type = type(part)
        for name in field_names(kind) or ():
            yield from _free_names(getattr(part, name))
