"""Values, terms and patterns of every sort: unsigned numbers, floats, records and algebraic types too."""

from twinrun.generators.choices import Choices
from twinrun.generators.datalog.vocabulary import variable
from twinrun.languages.datalog.operators import CONVERSIONS, INTEGRAL, NUMERIC, ORDERED
from twinrun.languages.datalog.syntax import (
    Branch,
    Cast,
    Column,
    Compound,
    Constant,
    Operation,
    Term,
    TypeDeclaration,
    Variable,
    term_of,
)
from twinrun.languages.datalog.values import (
    MAX_NUMBER,
    MAX_UNSIGNED,
    MIN_NUMBER,
    NIL,
    Record,
    Unsigned,
    Value,
    single,
)

Bound = list[tuple[Variable, str]]
"""The variables of a rule so far, each with its sort."""

_BOUNDARIES: dict[str, tuple[Value, ...]] = {
    "number": (MAX_NUMBER, MIN_NUMBER, 16_777_217),
    "unsigned": tuple(map(Unsigned, (MAX_UNSIGNED, 1 << 31, MAX_NUMBER, 1 << 16))),
    "float": (16_777_216.0, 4e9, -3e9, single(1e30)),
}
_SMALL: dict[str, tuple[Value, ...]] = {
    "number": (1, 2, 0, -1, 3, 33, -6),
    "unsigned": tuple(map(Unsigned, (1, 2, 0, 3, 32, 7))),
    "float": (1.0, 0.5, -1.5, 2.0, 0.0, single(0.1), -2.0),
    "symbol": ("a", "ab", "12", "b", "3.5", "7", "abc"),
}
_BINARY_BITWISE = ("band", "bor", "bxor", "bshl", "bshr", "bshru", "land", "lor", "lxor")


class TypedTerms:
    def __init__(self, choices: Choices, features: frozenset[str]) -> None:
        self._choices = choices
        self._features = features
        kinds = {"unsigned": "unsigned", "float": "floats", "symbol": "symbols"}
        self.primitives = ["number", *[kind for kind, feature in kinds.items() if feature in features]]
        self._domains = {kind: self._domain(kind) for kind in self.primitives}
        self.types: dict[str, TypeDeclaration] = {}
        if "records" in features:
            self._declare("Pair", {"": [self.sort(), self.sort()]})
            if choices.chance(0.5):
                self._declare("List", {"": [self.sort(), "List"]})
        if "algebraic-types" in features:
            # Engines store branches of no field, of one and of several differently, and enumerations too.
            if choices.chance(0.3):
                self._declare("Colour", {"$Red": [], "$Green": [], "$Blue": []})
            shapes = {
                "$Leaf": [],
                "$One": [self.sort()],
                "$Other": [self.sort()],
                "$Two": [self.sort(), "Tree"],
            }
            self._declare("Tree", shapes)

    def _domain(self, kind: str) -> list[Value]:
        values = self._choices.shuffled(_SMALL[kind])[:3]
        if kind in _BOUNDARIES and "overflow" in self._features and self._choices.chance(0.6):
            values[-1] = self._choices.pick(_BOUNDARIES[kind])
        return values

    def _declare(self, name: str, shapes: dict[str, list[str]]) -> None:
        branches = [Branch(branch, tuple(map(Column, "ab", sorts))) for branch, sorts in shapes.items()]
        self.types[name] = TypeDeclaration(name, (), branches=tuple(branches))

    def sort(self) -> str:
        return self._choices.pick([*self.primitives, *self.types])

    def value(self, sort: str, depth: int = 2) -> Value:
        if sort not in self.types:
            return self._choices.pick(self._domains[sort])
        branches = self.types[sort].branches
        if depth <= 0 or not self._choices.chance(0.85):
            return Record(branches[0].name) if branches[0].name else NIL
        branch = self._choices.pick(branches)
        return Record(branch.name, tuple([self.value(field.type, depth - 1) for field in branch.fields]))

    def known(self, sort: str, bound: Bound) -> Term:
        own = [name for name, other in bound if other == sort]
        return (
            self._choices.pick(own) if own and not self._choices.chance(0.12) else term_of(self.value(sort))
        )

    def fresh(self, sort: str, bound: Bound) -> Variable:
        bound.append((variable(len(bound)), sort))
        return bound[-1][0]

    def pattern(self, sort: str, bound: Bound, depth: int = 2) -> Term:
        """An argument of a positive atom."""
        if sort in self.types and depth and self._choices.chance(0.3 * depth):
            branch = self._choices.pick(self.types[sort].branches)
            return Compound(
                branch.name, tuple([self.pattern(f.type, bound, depth - 1) for f in branch.fields])
            )
        is_bound = any([other == sort for _, other in bound])
        return (
            self.known(sort, bound)
            if self._choices.chance(0.3 if is_bound else 0.05)
            else self.fresh(sort, bound)
        )

    def term(self, sort: str, bound: Bound, depth: int = 2) -> Term:
        choices, features = self._choices, self._features
        if not depth or not choices.chance(0.4 * depth):
            return self.known(sort, bound)

        def operation(op: str, *sorts: str) -> Operation:
            return Operation(op, tuple([self.term(each, bound, depth - 1) for each in sorts]))

        if sort in self.types:
            branch = choices.pick(self.types[sort].branches)
            return Compound(branch.name, operation("", *[field.type for field in branch.fields]).args)
        is_numeric, sources = sort in NUMERIC, [pair for pair in bound if pair[1] in ORDERED]
        numbers = [name for name, other in sources if other in NUMERIC and other != sort]
        options = {
            "known": 1,
            "arithmetic": 5 * (is_numeric and "arithmetic" in features),
            "division": 2 * (is_numeric and "division" in features),
            "power": is_numeric and "power" in features,
            "bitwise": 6 * (sort in INTEGRAL and "bitwise" in features),
            "conversion": 4 * (bool(sources) and "functors" in features),
            "cast": is_numeric and bool(numbers) and features.issuperset(("types", "functors")),
            "text": 5 * (sort == "symbol" and "functors" in features),
        }
        match choices.weighted([(weight, name) for name, weight in options.items()]):
            case "arithmetic" if sort != "unsigned" and choices.chance(0.15):
                return operation("neg", sort)
            case "arithmetic":
                return operation(
                    choices.pick(("+", "-", "min", "max", *"*" * ("overflow" in features))), sort, sort
                )
            case "division" | "power" as kind:
                op = "^" if kind == "power" else choices.pick("/" if sort == "float" else "/%")
                if "zero-divisor" in features and choices.chance(0.5) and (op, sort) != ("^", "float"):
                    return operation(op, sort, sort)
                by = choices.pick((2, 3))
                last = float(by) if sort == "float" else Unsigned(by) if sort == "unsigned" else by
                return Operation(op, (self.term(sort, bound, depth - 1), Constant(last)))
            case "bitwise" if choices.chance(0.2):
                return operation(choices.pick(("bnot", "lnot")), sort)
            case "bitwise":
                return operation(choices.pick(_BINARY_BITWISE), sort, sort)
            case "conversion":
                op = next(op for op, result in CONVERSIONS.items() if result == sort)
                return Operation(op, (choices.pick(sources)[0],))
            case "cast":
                return Cast(choices.pick(numbers), sort)
            case "text" if "arithmetic" in features and choices.chance(0.3):
                return operation("+", sort, sort)
            case "text":
                return operation("substr", sort, "number", "number")
        return self.known(sort, bound)
