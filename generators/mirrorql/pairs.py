"""MirrorQL's pairs of constructs, and the generator that is steered to the rare ones."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, get_args

from twinrun.generators.choices import Choices, SeededChoices
from twinrun.generators.mirrorql import programs
from twinrun.generators.mirrorql.editing import annotated
from twinrun.generators.mirrorql.features import FEATURES, features_of
from twinrun.generators.pairs import NOTHING, Pair, Pairs, Steering, TreeSyntax
from twinrun.languages.mirrorql.syntax import (
    Among,
    And,
    Atom,
    Binary,
    Binder,
    Call,
    Compare,
    Constant,
    Exists,
    Expr,
    Forall,
    Formula,
    Length,
    Let,
    Matches,
    Negate,
    Not,
    Or,
    Predicate,
    Program,
    Range,
    Truth,
    Type,
    Variable,
    Wildcard,
    Within,
)

_COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
_SYNTAX = TreeSyntax(
    Program,
    {Binary: ("operator", "+-*/%"), Compare: ("operator", _COMPARISONS), Within: ("closed", (True, False))},
)
_EXPRESSIONS = [kind.__name__ for kind in get_args(Expr)]
_FORMULAS = [kind.__name__ for kind in get_args(Formula)]
_MAY_BE_TEXT = ("Constant", "Variable", "Call", "Binary +")
_TAKE_TEXT = ("Length", "Matches")
_TAKE_EITHER = ("Compare", "Among", "Binder")
_NEVER_EMPTY = ("parts", "options", "binders")
_VALUES: dict[Type, Sequence[int | str]] = {"int": (2, 1, 0, -1, 3, -2), "str": ("a", "ab", "", "a*", "b")}


def _refused(pair: Pair) -> bool:
    """By the grammar, the rule for `_`, or the types."""
    if pair.child == NOTHING:
        return pair.position in _NEVER_EMPTY
    if pair.child == "Wildcard":
        return pair.parent not in ("Call", "Atom", "Compare ==")
    return pair.parent in _TAKE_TEXT and pair.child not in _MAY_BE_TEXT


class _Planter:
    """Makes an output for a pair, whose columns range over a few values that the pair then tests."""

    def __init__(self, choices: Choices, features: frozenset[str]) -> None:
        self._choices, self._features = choices, features
        self.predicates: dict[str, Predicate] = {}
        self._columns: dict[str, Binder] = {}
        self._is_closed = False
        self._binders = 0

    def plant(self, pair: Pair) -> None:
        self._columns, self._is_closed = {}, pair.parent == "Predicate"
        kind = pair.parent.split()[0]
        if self._is_closed:
            node = self._make(pair.child, "int")
        else:
            is_text = kind in _TAKE_TEXT or (
                kind in _TAKE_EITHER and pair.child in _MAY_BE_TEXT and self._sometimes("concatenation")
            )
            node = self._make(pair.parent, "str" if is_text else "int", pair)
        if isinstance(node, Expr):
            node = Compare("==", self._column("int", "y"), node)
        if self._columns and self._sometimes("negation"):
            node = Not(node)
        columns = tuple(self._columns.values())
        domains = [Atom(self._helper(c.type or "int", False), (Variable(c.name),)) for c in columns]
        name, body = f"pair{len(self.predicates)}", And((*domains, node)) if domains else node
        self.predicates[name] = annotated(Predicate(name, columns, None, body), "output")

    def _sometimes(self, feature: str) -> bool:
        return feature in self._features and self._choices.chance(0.25)

    def _column(self, type_: Type, name: str) -> Expr:
        if self._is_closed:
            return Constant(self._choices.pick(_VALUES[type_]))
        return Variable(self._columns.setdefault(name, Binder(name, type_)).name)

    def _helper(self, type_: Type, has_result: bool) -> str:
        """A few values; or for each of them itself, and perhaps another, as results."""
        name, values, item = f"{'near' if has_result else 'some'}_{type_}", _VALUES[type_], Variable("v")
        if name not in self.predicates:
            body = self._one_of(item, [Constant(value) for value in values[:4]])
            if has_result:
                body = And((body, self._one_of(Variable("result"), [item, Constant(values[1])])))
            self.predicates[name] = Predicate(
                name, (Binder("v", type_),), type_ if has_result else None, body
            )
        return name

    def _one_of(self, item: Expr, options: list[Expr]) -> Formula:
        if "lists" in self._features:
            return Among(item, tuple(options))
        equations = tuple([Compare("==", item, option) for option in options])
        return Or(equations) if "disjunction" in self._features else equations[0]

    def _make(self, label: str, type_: Type, pair: Pair | None = None) -> Any:
        """`type_` is that of its value, or of its operands if it is a formula or it is the pair's parent."""
        choices, (kind, _, variant) = self._choices, label.partition(" ")

        def expr(position: str, wanted: Type = type_) -> Any:
            if pair and pair.position == position:
                return self._make(pair.child, wanted)
            if pair and pair.child == "Wildcard":
                return self._make("Call", wanted)
            return self._make("Variable" if choices.chance(0.6) else "Constant", wanted)

        def formula(position: str) -> Any:
            is_wanted = pair and pair.position == position
            return self._make(
                pair.child if pair and is_wanted else f"Compare {choices.pick(_COMPARISONS)}", "int"
            )

        def binder(declared: Type | None = None) -> Binder:
            self._binders += 1
            return Binder(f"w{self._binders}", declared, expr("value"))

        match kind:
            case "Constant":
                return Constant(choices.pick(_VALUES[type_]))
            case "Variable":
                return self._column(type_, "x" if type_ == "int" else "s")
            case "Wildcard":
                return Wildcard()
            case "Call" | "Atom":
                name = self._helper(type_, kind == "Call")
                return (Call if kind == "Call" else Atom)(name, (expr("arguments"),))
            case "Negate":
                return Negate(expr("operand"))
            case "Binary" | "Compare":
                return (Binary if kind == "Binary" else Compare)(variant, expr("left"), expr("right"))
            case "Length":
                return Length(expr("operand", "str"))
            case "Range":
                return Range(expr("low"), expr("high"))
            case "Within":
                return Within(expr("item"), expr("low"), expr("high"), variant == "True")
            case "Among":
                return Among(expr("item"), tuple(choices.shuffled([expr("options"), expr("")])))
            case "Matches":
                return Matches(expr("subject", "str"), expr("pattern", "str"))
            case "Truth":
                return Truth(choices.chance(0.5))
            case "Not":
                return Not(formula("operand"))
            case "And" | "Or":
                return (And if kind == "And" else Or)(
                    tuple(choices.shuffled([formula("parts"), formula("")]))
                )
            case "Binder":
                return Exists((bound := binder(),), Compare("<=", Variable(bound.name), expr("")))
            case "Exists":
                return Exists((binder(),), formula("body"))
            case "Let":
                return Let(binder(choices.pick((None, type_))), formula("body"))
        return Forall((binder(),), formula("guard"), formula("body"))


def _plant(choices: Choices, features: frozenset[str], program: Program, pairs: Sequence[Pair]) -> Program:
    planter = _Planter(choices, features)
    for pair in pairs:
        if pair.child.split()[0] in _EXPRESSIONS + _FORMULAS:
            planter.plant(pair)
    return replace(program, predicates=(*program.predicates, *planter.predicates.values()))


def _needs(pair: Pair) -> frozenset[str]:
    return features_of(_plant(SeededChoices(0), frozenset(), Program(()), [pair]))


PAIRS: Pairs[Program] = Pairs(_SYNTAX.possible, _SYNTAX.found, _refused)
generate = Steering(
    programs.generate, PAIRS, _plant, _needs, list(FEATURES), features_of, share=0.12, at_once=4
)
