"""The features of a problem."""

from __future__ import annotations

from collections.abc import Hashable
from functools import lru_cache

from twinrun.languages.unify.extended import Constraint, ExtendedProblem, variable_of
from twinrun.languages.unify.printer import show_name
from twinrun.languages.unify.syntax import (
    CONS,
    NIL,
    Atom,
    Bound,
    Compound,
    Constant,
    Float,
    Integer,
    Object,
    Problem,
    Rational,
    String,
    Term,
    Var,
    fold,
    subterms,
)

FEATURES = {
    "several-equations": "more than one equation",
    "compounds": "compound terms, as in f(X, a)",
    "overloading": "one name with two numbers of arguments, or as an atom too",
    "lists": "lists",
    "list-tails": "lists that do not end in [], as in [H | T]",
    "objects": 'objects, as in {"key": X}',
    "integers": "integers",
    "big-integers": "integers that do not fit in 32 bits",
    "floats": "floats",
    "mixed-numbers": "an integer and a float of the same value, which must not unify",
    "strings": "strings",
    "quoted-atoms": "atoms and names that need quotes",
    "escapes": "quotes, backslashes and control characters in text",
    "unicode": "text beyond ASCII",
    "anonymous": "the anonymous variable _",
    "cycles": "problems that need the occurs check, in some order of work",
}
EXTENSIONS = {
    "commutative": "commutative symbols, declared by :- commutative(f).",
    "ac": "associative and commutative symbols, declared by :- ac(p).",
    "higher-order": "forall, and variables that are applied to distinct bound names (Miller patterns)",
    "non-patterns": "with higher-order, variables that are applied to any terms",
    "constraints": "rationals, and linear constraints such as {X > Y + 1}",
}
_PRESUPPOSED = frozenset({"several-equations", "compounds", "cycles"})
"""What an engine with any extension is taken to have."""


def features_of(problem: Problem) -> frozenset[str]:
    if not isinstance(problem, ExtendedProblem):
        return _plain_features(problem)
    # Operators and applications are no compounds of the problem's own.
    own = [each for each in problem.equations if not isinstance(each, Constraint)]
    terms = subterms(Problem(tuple(own)).sides)
    terms = [term for term in terms if not (isinstance(term, Bound | Rational) or variable_of(term))]
    found = _term_features(terms) - _PRESUPPOSED | ({"anonymous"} if problem.anonymous else set())
    if problem.extension == "theories":
        return frozenset(found.union(problem.theories.values()))
    if problem.extension == "constraints":
        return frozenset(found - {"integers"} | {"constraints"})
    return frozenset(found | {"higher-order"} | (set() if problem.has_only_patterns else {"non-patterns"}))


def _plain_features(problem: Problem) -> frozenset[str]:
    marks = {
        "several-equations": len(problem.equations) > 1,
        "anonymous": problem.anonymous,
        "cycles": may_cycle(problem.sides),
    }
    return frozenset(
        _term_features(problem.terms).union([name for name, present in marks.items() if present])
    )


def _term_features(terms: list[Term]) -> set[str]:
    found: set[str] = set()
    constants: dict[int, Constant] = {}  # By identity, which is quicker than hashing each occurrence.
    functors: set[tuple[str, int]] = set()
    for term in terms:
        if type(term) is Var:
            continue
        if type(term) is Compound:
            if _is_cons(term):
                tail = term.args[1]
                found.add("lists" if tail is NIL or _is_cons(tail) or tail == NIL else "list-tails")
            else:
                functors.add((term.name, len(term.args)))
        elif type(term) is Object:
            found.add("objects")
            found.update(*map(text_features, term.keys))
        else:
            constants[id(term)] = term
    found.update(*map(constant_features, constants.values()), *[name_features(name) for name, _ in functors])
    arities = functors | {(term.value, 0) for term in constants.values() if type(term) is Atom}
    integers = {term.value for term in constants.values() if type(term) is Integer}
    marks = {
        "compounds": functors,
        "overloading": len(arities) > len(dict(arities)),
        "lists": "list-tails" in found,
        "mixed-numbers": any([type(term) is Float and term.value in integers for term in constants.values()]),
    }
    return found.union([name for name, present in marks.items() if present])


def _is_cons(term: Term) -> bool:
    return isinstance(term, Compound) and term.name == CONS and len(term.args) == 2


def constant_features(term: Constant) -> frozenset[str]:
    if isinstance(term, Atom):
        return frozenset(["lists"]) if term.value == NIL.value else name_features(term.value)
    if isinstance(term, String):
        return text_features(term.value) | {"strings"}
    if isinstance(term, Float):
        return frozenset(["floats"])
    assert isinstance(term, Integer)
    return frozenset(["integers"] if -(2**31) <= term.value < 2**31 else ["integers", "big-integers"])


@lru_cache(maxsize=1024)
def name_features(name: str) -> frozenset[str]:
    return frozenset() if show_name(name) == name else text_features(name) | {"quoted-atoms"}


@lru_cache(maxsize=1024)
def text_features(text: str) -> frozenset[str]:
    marks = {
        "escapes": not text.isprintable() or any(mark in text for mark in "\\'\""),
        "unicode": not text.isascii(),
    }
    return frozenset([name for name, present in marks.items() if present])


class _Class:
    """Terms that some order of work may equate, with the arguments of each shape among them."""

    __slots__ = ("merged_into", "shapes")

    def __init__(self, shapes: dict[Hashable, list[_Class | None]]) -> None:
        self.shapes = shapes
        self.merged_into: _Class | None = None

    def root(self) -> _Class:
        found = self
        while (above := found.merged_into) is not None:
            found.merged_into = above.merged_into or above
            found = above
        return found


def may_cycle(sides: list[Term]) -> bool:
    """Whether a unifier without an occurs check could tie a knot, even if it would meet a clash later."""
    variables: dict[str, _Class] = {}

    def leaf(term: Var | Constant) -> _Class | None:
        if type(term) is not Var:
            return None
        return variables.get(term.name) or variables.setdefault(term.name, _Class({}))

    def branch(term: Compound | Object, args: list[_Class | None]) -> _Class | None:
        if not any(args):
            return None
        if type(term) is Compound:
            return _Class({(term.name, len(args)): args})
        by_key = dict(zip(term.keys, args, strict=True))
        return _Class({frozenset(by_key): [by_key[key] for key in sorted(by_key)]})

    tops = fold(sides, leaf, branch)
    _merge(list(zip(tops[::2], tops[1::2], strict=True)))
    return _reaches_itself([variable.root() for variable in variables.values()])


def _merge(pairs: list[tuple[_Class | None, _Class | None]]) -> None:
    """Terms without variables, which are None, and clashes are passed over."""
    for left, right in pairs:
        if left is None or right is None or (left := left.root()) is (right := right.root()):
            continue
        if len(left.shapes) > len(right.shapes):
            left, right = right, left
        left.merged_into = right
        for shape, args in left.shapes.items():
            kept = right.shapes.setdefault(shape, args)
            if kept is not args:
                pairs += zip(args, kept, strict=True)
                kept[:] = [own or other for own, other in zip(kept, args, strict=True)]


def _reaches_itself(starts: list[_Class]) -> bool:
    on_path: dict[_Class, bool] = {}
    pending = [(start, True) for start in starts if start.shapes]
    while pending:
        group, entering = pending.pop()
        if not entering:
            on_path[group] = False
        elif group not in on_path:
            on_path[group] = True
            pending.append((group, False))
            pending += [(arg.root(), True) for args in group.shapes.values() for arg in args if arg]
        elif on_path[group]:
            return True
    return False
