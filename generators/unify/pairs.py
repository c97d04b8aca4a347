"""The pairs of constructs in plain problems, which the generator reaches without steering."""

from collections.abc import Iterator

from twinrun.generators.pairs import NOTHING, Pair, Pairs
from twinrun.generators.unify.features import EXTENSIONS, features_of
from twinrun.languages.unify.syntax import (
    CONS,
    NIL,
    Atom,
    Compound,
    Float,
    Integer,
    Object,
    Problem,
    String,
    Term,
    Var,
)

# The text tells apart three things that the tree does not.
_TERMS = (
    *[kind.__name__ for kind in (Var, Atom, Integer, Float, String, Compound, Object)],
    "List",
    "[]",
    "_",
)
_POSITIONS = {
    "Equation": ("left", "right"),
    "Compound": ("first argument", "later argument"),
    "Object": ("first value", "later value"),
    "List": ("head", "tail"),
}


def is_plain(problem: Problem) -> bool:
    """Whether it is nothing but equations between first-order terms."""
    return features_of(problem).isdisjoint(EXTENSIONS)


def _possible() -> Iterator[Pair]:
    for parent, positions in _POSITIONS.items():
        yield from [Pair(parent, position, child) for position in positions for child in _TERMS]
    yield Pair("Object", "first value", NOTHING)


def _found(problem: Problem) -> Iterator[Pair]:
    def label(term: Term) -> str:
        if type(term) is Compound:
            return "List" if term.name == CONS and len(term.args) == 2 else "Compound"
        if type(term) is Var and term.name in problem.anonymous:
            return "_"
        return "[]" if type(term) is Atom and term.value == NIL.value else type(term).__name__

    if not is_plain(problem):
        return
    for index, side in enumerate(problem.sides):
        yield Pair("Equation", _POSITIONS["Equation"][index % 2], label(side))
    for term in problem.terms:
        if type(term) is Compound or type(term) is Object:
            positions = _POSITIONS[parent := label(term)]
            for index, child in enumerate(list(map(label, term.args)) or [NOTHING]):
                yield Pair(parent, positions[index > 0], child)


PAIRS: Pairs[Problem] = Pairs(_possible, _found)
