"""Terms of a wanted shape, over the variables, rules and documents in reach."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from twinrun.generators.choices import Choices
from twinrun.generators.rego.arguments import Arguments
from twinrun.generators.rego.features import FEATURE_OF_BUILTIN
from twinrun.generators.rego.later_calls import LATER_CALLS, LaterCall
from twinrun.generators.rego.operations import OPERATIONS, Operation, directive, numeral
from twinrun.generators.rego.shapes import ARRAYS, FIELDS, OBJECTS, PARTS, SETS, Shape, Values
from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.notation import as_in_json
from twinrun.languages.rego.surface import literal
from twinrun.languages.rego.values import Value

COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
WILDCARD = s.Var("_")

_SETS = frozenset(SETS)
_COMMON: tuple[Shape, ...] = (
    "num", "str", "num", "str", "bool", "nums", "strs", "items", "map", "table", "pair", "row",
)  # fmt: skip


class Named(NamedTuple):
    """A variable, a rule or a function that a term can mention."""

    term: s.Term
    shape: Shape
    params: tuple[Shape, ...] = ()


class Terms(ABC):
    def __init__(self, choices: Choices, features: frozenset[str], scale: int) -> None:
        self.choices = choices
        self.features = features
        self.values = Values(choices, features, scale)
        self.scope: list[Named] = []
        self.rules: list[Named] = []
        self.functions: list[Named] = []
        self.fields: dict[tuple[str, ...], Shape] = {}
        """The paths under `input` and `data` that the policy reads."""
        self.pinned: dict[tuple[str, ...], Value] = {}
        """Further paths, with the values that they must have."""
        self.called: list[tuple[str, Shape]] = []
        """The builtins that it calls, and that `with` can replace."""
        self.shapes = _COMMON + SETS[:3] * ("sets" in features)
        self._makers: dict[Shape, list[Callable[[int], s.Term]]] = {}
        self._later: dict[Shape, list[LaterCall]] = {}

    @abstractmethod
    def comprehension(self, shape: Shape, depth: int) -> s.Term: ...

    def sometimes(self, feature: str, probability: float) -> bool:
        return feature in self.features and self.choices.chance(probability)

    def term(self, shape: Shape, depth: int) -> s.Term:
        if depth <= 0 or not self.choices.chance(0.6):
            return self.leaf(shape)
        if shape == "any" and self.choices.chance(0.85):
            shape = self.choices.pick(self.shapes)
        if (later := self._later_calls(shape)) and self.choices.chance(0.3):
            return self.later_call(self.choices.pick(later), shape, depth - 1)
        if shape not in self._makers:
            self._makers[shape] = self._makers_of(shape)
        calls = [function for function in self.functions if function.shape == shape]
        if calls and self.choices.chance(0.4):
            return self.call(self.choices.pick(calls), depth - 1)
        return self.choices.pick(self._makers[shape])(depth - 1)

    def _makers_of(self, shape: Shape) -> list[Callable[[int], s.Term]]:
        features = self.features
        makers: list[Callable[[int], s.Term]] = [
            partial(self.literal, shape),
            partial(self._selection, shape),
        ]
        if shape == "bool":
            makers += [self.comparison] * 3 + [self.membership] * 2 * ("iteration" in features)
        if shape in PARTS and "comprehensions" in features:
            makers += [partial(self.comprehension, shape)] * 3
        return makers + [partial(self.applied, operation, shape) for operation in self.operations(shape)]

    def leaf(self, shape: Shape) -> s.Term:
        ticket = self.choices.below(20)
        if ticket >= 8:
            pool = self.scope if ticket < 17 else self.rules
            near = [named for named in pool or self.rules if named.shape == shape or shape == "any"]
            if near:
                return self.choices.pick(near).term
        return self.field(shape) if ticket % 2 and shape in FIELDS else self.literal(shape, 0)

    def unknown(self, shape: Shape) -> s.Term:
        """A term whose type no checker can see, where the shape allows."""
        return self.field(shape) if shape in FIELDS else self.leaf(shape)

    def field(self, shape: Shape, root: str = "") -> s.Term:
        root = root or ("data" if self.sometimes("data", 0.35) else "input")
        path = self.choices.pick(FIELDS[shape])
        self.fields[root, *path] = shape
        return _REFERENCES[root, path]

    def literal(self, shape: Shape, depth: int) -> s.Term:
        if shape == "row":
            return s.Object(
                ((s.Scalar("k"), self._item("str", depth)), (s.Scalar("n"), self._item("num", depth)))
            )
        if shape == "pair":
            return s.Array((self._item("str", depth), self._item("num", depth)))
        if shape not in PARTS:
            return s.Scalar(self.values.scalar(shape))
        key, member = PARTS[shape]
        items = tuple([self._item(member, depth) for _ in range(self.values.length())])
        if shape in OBJECTS:
            return s.Object(tuple([(self._key(key), item) for item in items]))
        return s.Array(items) if shape in ARRAYS else s.Set(items)

    def _item(self, shape: Shape, depth: int) -> s.Term:
        if self.choices.chance(0.3):
            return self.term(shape, depth)
        return self.literal(self.choices.pick(self.shapes) if shape == "any" and depth else shape, 0)

    def _key(self, shape: Shape) -> s.Term:
        return self.leaf(shape) if self.sometimes("any-keys", 0.4) else s.Scalar(self.values.string())

    def _selection(self, shape: Shape, depth: int) -> s.Term:
        """A part of a collection, by a key."""
        if shape in ("num", "str") and self.choices.chance(0.25):
            whole: Shape = self.choices.pick(("row", "pair"))
            step = ("k", "n")[shape == "num"] if whole == "row" else int(shape == "num")
            return s.extended(self.container(whole, depth), s.Scalar(step))
        holders = [x for x in _HOLDERS.get(shape, ()) if x not in SETS or "sets" in self.features]
        if not holders:
            return self.leaf(shape)
        holder = self.choices.pick(holders)
        container = self.container(holder, depth)
        if isinstance(container, s.Ref) and self.choices.chance(0.5):
            key = self.term("any" if self.choices.chance(0.2) else PARTS[holder][0], depth)
        else:
            key = self.unknown(PARTS[holder][0])
        return s.extended(container, key)

    def container(self, shape: Shape, depth: int) -> s.Term:
        """A term that a path can follow."""
        term = self.term(shape, depth)
        return self.leaf(shape) if isinstance(term, s.Binary) else term

    def operations(self, shape: Shape) -> list[Operation]:
        """Those that the features allow."""
        return [
            operation
            for operation in OPERATIONS.get(shape, ())
            if FEATURE_OF_BUILTIN[operation.name] in self.features
            and ("sets" in self.features or _SETS.isdisjoint((shape, *operation.params)))
        ]

    def applied(self, operation: Operation, shape: Shape, depth: int) -> s.Term:
        name, params = operation
        args = [self._argument(param, depth) for param in params]
        if name == "sprintf":
            args = self._formatting(depth)
        elif name == "format_int":
            args[1] = s.Scalar(self.choices.pick((10, 2, 16, 8, 10, 16, 3)))
        elif name == "numbers.range":
            args = [self._bound() for _ in args]
        elif params == ("any",) and name in ("count", "to_number"):
            args = [self.field("any")]
        elif name == "to_number" and self.choices.chance(0.7):
            args = [s.Scalar(numeral(self.choices, "fractions" in self.features))]
        if name in s.OPERATORS:
            return s.Binary(name, *args)
        if name not in s.KEYWORDS:
            self.called.append((name, shape))
        return s.Call(tuple(name.split(".")), tuple(args))

    def _later_calls(self, shape: Shape) -> list[LaterCall]:
        if shape not in self._later:
            calls = LATER_CALLS.get(shape, []) if shape not in SETS or "sets" in self.features else []
            self._later[shape] = [call for call in calls if FEATURE_OF_BUILTIN[call.name] in self.features]
        return self._later[shape]

    def any_later_call(self) -> Named | None:
        """Each builtin is as likely as any other, whatever its shape."""
        calls = [(call, shape) for shape in LATER_CALLS for call in self._later_calls(shape)]
        if not calls:
            return None
        call, shape = self.choices.pick(calls)
        return Named(self.later_call(call, shape, 0), shape)

    def later_call(self, call: LaterCall, shape: Shape, depth: int) -> s.Term:
        arguments = Arguments(self.values, self.features)
        args = []
        for kind in call.params:
            if kind in FIELDS:
                args.append(self._argument(kind, depth))
            elif self.choices.chance(0.04):
                args.append(self.field("any"))
            elif kind in ("text", "part") and self.choices.chance(0.2):
                args.append(self.term("str", depth))
            else:
                args.append(self.given(arguments.make(kind)))
        self.called.append((call.name, shape))
        return s.Call(tuple(call.name.split(".")), tuple(args))

    def given(self, value: Value) -> s.Term:
        """Written out, or read from the input, where no engine can fold it."""
        if as_in_json(value) != value or not self.choices.chance(0.25):
            return literal(value)
        name = f"arg{len(self.pinned)}"
        self.pinned["input", name] = value
        return s.dotted("input", name)

    def _argument(self, shape: Shape, depth: int) -> s.Term:
        """Now and then of another shape, where no checker can see it."""
        if not self.choices.chance(0.06):
            return self.term(shape, depth)
        if self.sometimes("collections", 0.5):
            return s.Call(("max",), (s.Array((self.literal(self.choices.pick(self.shapes), 0),)),))
        return self.field("any")

    def _bound(self) -> s.Term:
        return self.field("any") if self.choices.chance(0.1) else s.Scalar(self.choices.between(-1, 3))

    def _formatting(self, depth: int) -> list[s.Term]:
        directives = self.choices.many(lambda: directive(self.choices, "sets" in self.features), 1, 2, 0.3)
        args = [self.term(shape, depth) for _, shape in directives]
        args = self.choices.pick([args] * 10 + [args[1:], args * 2])
        template = " ".join([text for text, _ in directives]) + "%" * self.choices.chance(0.03)
        return [s.Scalar(template), s.Array(tuple(args))]

    def call(self, function: Named, depth: int) -> s.Call:
        args = [self.unknown(p) if self.choices.chance(0.5) else self.term(p, depth) for p in function.params]
        return s.Call(s.names_of(function.term) or (), tuple(args))

    def comparison(self, depth: int) -> s.Term:
        shape: Shape = self.choices.pick(("num", "str", "num", "any"))
        return s.Binary(self.choices.pick(COMPARISONS), self.term(shape, depth), self.term(shape, depth))

    def collection(self) -> Shape:
        shape: Shape = self.choices.pick(
            ("nums", "strs", "rows", "map", "pairs", "items", "table", "groups", "nums")
        )
        if self.rules and self.choices.chance(0.3) and (rule := self.choices.pick(self.rules)).shape in PARTS:
            return rule.shape
        return self.choices.pick(SETS[:3]) if self.sometimes("sets", 0.2) else shape

    def membership(self, depth: int) -> s.Term:
        shape = self.collection()
        key, member = PARTS[shape]
        keyed = self.leaf(key) if self.choices.chance(0.2) else None
        return s.Member(keyed, self.term(member, depth), self._argument(shape, depth))


_REFERENCES = {
    (root, path): s.dotted(root, *path)
    for root in ("input", "data")
    for paths in FIELDS.values()
    for path in paths
}
_HOLDERS = {member: [shape for shape in PARTS if PARTS[shape][1] == member] for _, member in PARTS.values()}
