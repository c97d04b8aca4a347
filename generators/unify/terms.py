"""Random terms within a set of features, and the small changes that make a near miss of one."""

from collections.abc import Callable, Sequence
from functools import cache

from twinrun.generators.choices import Choices
from twinrun.generators.unify.features import constant_features, name_features, text_features
from twinrun.languages.unify.syntax import (
    CONS,
    NIL,
    STRUCTURES,
    Atom,
    Compound,
    Constant,
    Float,
    Integer,
    Object,
    String,
    Structure,
    Term,
    Var,
    list_parts,
    make_list,
    with_args,
)

# Each family is of constants that an engine might confuse: by kind, spelling, hash, rounding or encoding.
_FAMILIES: tuple[tuple[Constant, ...], ...] = (
    (Atom("a"), Atom("b"), String("a"), Atom("A"), Atom("a ")),
    (Integer(1), Float(1.0), String("1"), Atom("1"), Atom("true"), Integer(2)),
    (Integer(0), Float(0.0), NIL, String(""), Atom(""), Atom("nil"), String("[]")),
    (Integer(-1), Integer(-2), Float(-1.0), Float(-1.5)),
    (Integer(2**53), Integer(2**53 + 1), Float(2.0**53), Integer(2**53 + 2**32)),
    (Integer(2**64), Integer(2**61 - 1), Integer(-(2**63)), Integer(0), Float(2.0**64)),
    (Float(0.3), Float(0.1 + 0.2), Float(1e-7), Float(2.5e22)),
    (Atom("X"), String("X"), Atom("_"), Atom("x"), Atom("f(a)"), Atom("two words"), Atom("%")),
    (Atom("it's"), String("it's"), String('"'), String("\\n"), String("\n"), Atom("\\")),
    (Atom("\xe9"), Atom("e\u0301"), String("\xe9"), String("e\u0301"), String("\U0001f600")),
    (Atom("f"), Atom("g"), String("f")),
)
_MIXED_NUMBERS: tuple[tuple[Constant, ...], ...] = ((Integer(1), Float(1.0)), (Integer(0), Float(0.0)))
_KEYS = ("a", "b", "c", "A", "", "1", "a,b", 'say "a"', "\xe9")
_NAMES_BY_ARITY = {1: ("f", "s", "F 1"), 2: ("g", "pair", "+"), 3: ("h", "t", "\xfc"), 4: ("k", "q", "q'")}
_OVERLOADED_NAMES = ("f", "g")
_WORD_FEATURES = frozenset(
    {"lists", "integers", "big-integers", "floats", "mixed-numbers", "overloading"}
    | {"strings", "quoted-atoms", "escapes", "unicode"}
)


@cache
def _families(features: frozenset[str]) -> list[list[Constant]]:
    def allowed(term: Constant) -> bool:
        if isinstance(term, Float) and term.value.is_integer() and "integers" in features:
            return {"floats", "mixed-numbers"} <= features
        if isinstance(term, Atom) and term.value in _OVERLOADED_NAMES:
            return "overloading" in features
        return constant_features(term) <= features

    mixed = _MIXED_NUMBERS * 3 if {"integers", "mixed-numbers"} <= features else ()
    families = [[term for term in family if allowed(term)] for family in (*_FAMILIES, *mixed)]
    return [family for family in families if len(family) > 1]


@cache
def _keys(features: frozenset[str]) -> list[str]:
    return [key for key in _KEYS if text_features(key) <= features]


@cache
def _names(features: frozenset[str], arity: int) -> list[str]:
    names = _NAMES_BY_ARITY.get(arity, (f"p{arity}", f"q{arity}"))
    if "overloading" in features:
        names = (*_OVERLOADED_NAMES, names[-1])
    return [name for name in names if name_features(name) <= features]


class Terms:
    """Makes the terms of one problem, from few enough constants that they often meet."""

    def __init__(self, choices: Choices, features: frozenset[str]) -> None:
        self._choices = choices
        self._features = features
        self._words = features & _WORD_FEATURES
        families = _families(self._words)
        self._families = (choices.pick(families), choices.pick(families))
        self._builders: list[Callable[[list[Term]], Term]] = []
        if "compounds" in features:
            self._builders += (self._compound, self._compound)
        if "lists" in features:
            self._builders.append(self._list)
        if "objects" in features:
            self._builders.append(self._object)

    @property
    def has_structures(self) -> bool:
        return bool(self._builders)

    def constant(self) -> Constant:
        return self._choices.pick(self._choices.pick(self._families))

    def leaf(self, variables: Sequence[Term]) -> Term:
        if variables and not self._choices.chance(0.3):
            return self._choices.pick(variables)
        return self.constant()

    def term(self, variables: Sequence[Term], depth: int) -> Term:
        if depth <= 0 or not self._builders or not self._choices.chance(0.7):
            return self.leaf(variables)
        width = self._choices.pick((1, 2, 2, 1, 3, 2, 1, 4, 3, 2, 0))
        return self.structure([self.term(variables, depth - 1) for _ in range(width)])

    def structure(self, parts: list[Term]) -> Term:
        return self._choices.pick(self._builders)(parts)

    def around(self, term: Term, variables: Sequence[Term]) -> Term:
        """A structure with the term at any of its positions."""
        parts = self._choices.many(lambda: self.leaf(variables), 0, 4, 0.55)
        parts.insert(self._choices.below(len(parts) + 1), term)
        return self.structure(parts)

    def side_by_side(self, lefts: list[Term], rights: list[Term]) -> list[Term]:
        """The two sides of one equation that says what several did."""
        if not self._builders:
            return [lefts[0], rights[0]]
        build = self._choices.pick(self._builders)
        if build != self._list and isinstance(left := build(lefts), STRUCTURES):
            return [left, with_args(left, rights)]
        return [make_list(lefts), make_list(rights)]

    def _compound(self, args: list[Term]) -> Term:
        if not args:
            return self.constant()
        return Compound(self._choices.pick(_names(self._words, len(args))), tuple(args))

    def _list(self, items: list[Term]) -> Term:
        if len(items) > 1 and "list-tails" in self._features and self._choices.chance(0.5):
            return make_list(items[:-1], items[-1])
        return make_list(items)

    def _object(self, values: list[Term]) -> Term:
        keys = _keys(self._words)
        if len(values) > len(keys):
            return Object(tuple([f"k{index}" for index in range(len(values))]), tuple(values))
        start = self._choices.below(len(keys)) if self._choices.chance(0.3) else 0
        return Object(tuple((keys * 2)[start : start + len(values)]), tuple(values))

    def near_miss(self, term: Term, variables: Sequence[Term]) -> Term:
        """The term with one small change somewhere in it."""
        if isinstance(term, Var):
            if self._choices.chance(0.3):
                return self._choices.pick(variables)
            return self.term([term], 1)
        if not isinstance(term, STRUCTURES):
            family = next((family for family in self._families if term in family), self._families[0])
            return self._choices.pick([other for other in family if other != term])
        items, tail = list_parts(term)
        parts = items or list(term.args)
        if parts and self._choices.chance(0.65):
            index = self._choices.below(len(parts))
            parts[index] = self.near_miss(parts[index], variables)
            return make_list(parts, tail) if items else with_args(term, parts)
        return self._reshaped(term, parts, variables)

    def _reshaped(self, term: Structure, parts: list[Term], variables: Sequence[Term]) -> Term:
        change = self._choices.pick(("shorter", "longer", "renamed", "reversed", "other kind"))
        if change == "shorter":
            parts = parts[:-1]
        elif change == "longer":
            parts = [*parts, self.leaf(variables)]
        elif change == "reversed":
            parts = parts[::-1]
        elif change == "other kind":
            return self.structure(parts)
        if isinstance(term, Object):
            spare = [key for key in [*_keys(self._words), "y", "z"] if key not in term.keys]
            kept = term.keys[:-1] if change == "renamed" else term.keys
            return Object((*kept, self._choices.pick(spare))[: len(parts)], tuple(parts))
        if term.name == CONS:
            return self._list(parts)
        if parts and change != "renamed" and (change == "reversed" or "overloading" in self._features):
            return Compound(term.name, tuple(parts))
        return self._compound(parts)


def with_parts(term: Term, change: Callable[[Term], Term]) -> Term:
    """The term with each of its arguments changed, or for a list each of its items."""
    items, tail = list_parts(term)
    if items:
        return make_list([change(item) for item in items], tail)
    return with_args(term, [change(arg) for arg in term.args]) if isinstance(term, STRUCTURES) else term
