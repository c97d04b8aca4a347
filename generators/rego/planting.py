"""Rules in which a given pair of constructs decides the value."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from twinrun.generators.choices import Choices, SeededChoices
from twinrun.generators.pairs import NOTHING, Pair
from twinrun.generators.rego.features import written_features
from twinrun.generators.rego.terms import COMPARISONS, WILDCARD
from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.surface import literal
from twinrun.languages.rego.values import FALSE, TRUE, Obj, Value

_VALUES: dict[str, tuple[Value, ...]] = {
    "number": (1, 2, 1, 3), "string": ("a", "b"), "boolean": (TRUE, FALSE, TRUE), "array": ((1, 2), (2,)),
    "set": (frozenset([1, 2]), frozenset([2, 3])), "object": (Obj({"a": 1}), Obj({"a": 2, "b": 1})),
}  # fmt: skip
_ALL, _NUMBER, _SET = frozenset(_VALUES), frozenset(["number"]), frozenset(["set"])
OPERANDS = {
    **dict.fromkeys(COMPARISONS, _ALL), **dict.fromkeys("+*/%", _NUMBER), **dict.fromkeys("|&", _SET),
    "-": _NUMBER | _SET,
}  # fmt: skip
KINDS: dict[str, frozenset[str]] = {
    "Scalar": frozenset(["number", "string", "boolean"]),
    **dict.fromkeys(("Var", "Ref", "Call"), _ALL),
    **{label: frozenset([label.lower()]) for label in ("Array", "Set", "Object")},
    **{f"Comprehension {kind}": frozenset([kind]) for kind in ("array", "set", "object")},
    **{f"Binary {op}": frozenset(["boolean"]) if op in COMPARISONS else OPERANDS[op] for op in OPERANDS},
    "Member": frozenset(["boolean"]),
    "Template": frozenset(["string"]),
}
"""Each construct of terms, with the kinds of value that it can have."""
_COLLECTIONS = frozenset(["array", "set", "object"])


class _Planter:
    def __init__(
        self, choices: Choices, features: frozenset[str], pair: Pair, given: dict[Value, Value]
    ) -> None:
        self._choices, self._features, self._pair, self._given = choices, features, pair, given
        self._before: list[s.Statement] = []
        """Binds the variables that the pair reads."""
        self._bound: list[s.Term] = []
        self._count = 0

    def _name(self) -> s.Var:
        self._count += 1
        return s.Var(f"n{self._count}")

    def _kind(self, kinds: frozenset[str]) -> str:
        return self._choices.pick(
            [x for x in _VALUES if x in kinds and (x != "set" or "sets" in self._features)] or ["set"]
        )

    def _field(self, kind: str) -> s.Term:
        self._given.setdefault(f"a_{kind}", self._choices.pick(_VALUES[kind]))
        return s.dotted("input", f"a_{kind}")

    def _plain(self, kind: str) -> s.Term:
        if kind == "set" or self._choices.chance(0.4):
            return literal(self._choices.pick(_VALUES[kind]))
        return self._field(kind)

    def _hidden(self, *terms: s.Term) -> s.Term:
        """An array of the terms, and of one whose type is open, so that anything may be sought in it."""
        return s.Array((*terms, self._field("number")))

    def _twin(self, kind: str) -> s.Term:
        """Often equals another term of the kind, and never has a type that rules that out."""
        return s.Ref(self._hidden(self._plain(kind)), (s.Scalar(0),)) if kind == "set" else self._field(kind)

    def term(self, label: str, kind: str, position: str = "", child: Any = None) -> s.Term:
        """With `child` at the `position`."""
        construct, _, variant = label.partition(" ")

        def at(own: str, wanted: str = "number") -> Any:
            return child if own and own == position else self._plain(wanted)

        match construct:
            case "Scalar":
                return literal(self._choices.pick(_VALUES[kind]))
            case "Var":
                self._before.append(s.Statement(s.Unify(":=", var := self._name(), self._plain(kind))))
                return var
            case "Ref" if position == "head":
                return s.Ref(child, (s.Scalar("a" if kind == "object" else 1 if kind == "set" else 0),))
            case "Ref" if position:
                table = self._name()
                keys = s.Set((*map(literal, _VALUES[kind]), self._field("number")))
                self._before.append(s.Statement(s.Unify(":=", table, keys)))
                return s.Ref(table, (child,))
            case "Ref":
                return (
                    s.Ref(s.Array((self._plain(kind),)), (s.Scalar(0),))
                    if kind == "set"
                    else self._field(kind)
                )
            case "Array" | "Set":
                items = () if position and not child else tuple(self._choices.shuffled([at("items"), at("")]))
                return s.Array(items) if construct == "Array" else s.Set(items)
            case "Object":
                key = child if position == "keys" else s.Scalar("a")
                return s.Object(((key, at("values")),) if key else ())
            case "Comprehension":
                body = child if position == "body" else (s.Statement(self._field("number")),)
                value = s.Array(tuple(self._bound)) if position == "body" else at("value")
                key = (child if position == "key" else s.Scalar("a")) if variant == "object" else None
                self._bound = []
                return s.Comprehension(variant, value if key and position == "body" else key, value, body)  # type: ignore[arg-type]
            case "Call":
                return (
                    s.Call(("max",), (s.Array((self._plain(kind),)),))
                    if not position
                    else s.Call(("type_name",), (child,))
                )
            case "Binary":
                kind = kind if position or variant not in COMPARISONS else "number"
                other = self._twin(kind) if variant == "==" else self._plain(kind)
                own = child or self._plain(kind)
                return s.Binary(variant, *((other, own) if position == "right" else (own, other)))
            case "Member":
                key = child if position == "key" else None
                value = at("value")
                return s.Member(
                    key, value, child if position == "domain" else self._hidden(self._plain(kind), at(""))
                )
        parts = child if position else (s.Statement(self._plain("number")),)
        return s.Template(("a", *parts) if parts else ())

    def statements(self, label: str, kind: str = "", position: str = "", child: Any = None) -> s.Body:
        """The last of them is the construct, or for `Some` the first."""
        kind = kind or self._kind(KINDS.get(label, _NUMBER))
        expression: s.Expression
        match label:
            case "not":
                return (replace((child or self.statements("Binary <"))[-1], negated=True),)
            case "with":
                inner = child if position == "statement" else (s.Statement(self._field("number")),)
                value = child if position == "value" else s.Scalar(self._choices.between(1, 3))
                modifier = s.With(self._field("number"), value)
                if position == "target" and self._pair.child == "Var":
                    modifier = s.With(s.Var("input"), s.Object(((s.Scalar("a_number"), value),)))
                if position == "value":
                    inner = self.statements("Unify :=", "number", "right", self._field("number"))
                return (replace(inner[-1], modifiers=(modifier,)),)
            case "Some":
                self._bound.append(index := self._name())
                return s.Statement(s.Some((index,))), s.Statement(s.extended(self._field("array"), index))
            case "Unify =" if position:
                expression = s.Unify("=", *(child, self._twin(kind))[:: 1 if position == "left" else -1])
            case "Unify =":
                expression = s.Unify("=", self._field("number"), self._plain("number"))
            case "Unify :=":
                self._bound.append(var := self._name())
                left = self._pattern(var) if position == "left" else var
                right = child if position == "right" else self._field(kind)
                expression = s.Unify(":=", left, right)
            case "SomeIn":
                self._bound.append(var := self._name())
                domain = child if position == "domain" else self._hidden(self._plain(kind))
                if position == "key" and child:
                    domain = s.Set((*map(literal, _VALUES[kind]), self._field("number")))
                parts = (var, child) if position == "value" else (child if position == "key" else None, var)
                expression = s.SomeIn(parts[0], parts[1], domain)
            case "Every":
                var, domain = self._name(), child if position == "domain" else self._field("array")
                test = s.Statement(s.Binary("!=", var, self._plain("number")))
                key = WILDCARD if position == "key" and self._pair.child == "Var" else None
                expression = s.Every(key, var, domain, (*child, test) if position == "body" else (test,))
                self._bound = [] if position == "body" else self._bound
            case _:
                expression = self.term(label, kind, position, child)
        return (s.Statement(expression),)

    def _pattern(self, var: s.Term) -> s.Term:
        forms: dict[str, s.Term] = {
            "Array": s.Array((var, WILDCARD)),
            "Object": s.Object(((s.Scalar("a"), var),)),
        }
        return forms.get(self._pair.child, var)

    def _child(self) -> tuple[Any, str]:
        """A term, or statements, and the kind of its value."""
        parent, position, label = self._pair
        kinds = KINDS.get(label, _NUMBER) & OPERANDS.get(parent.removeprefix("Binary "), _ALL)
        kind = self._kind(
            kinds & _COLLECTIONS if position in ("head", "domain") and parent != "Member" else kinds
        )
        if label == NOTHING:
            return () if position in ("body", "parts") else None, kind
        if position in ("body", "query", "statement", "parts"):
            return self.statements(label, kind), kind
        if label == "Var" and (parent == "SomeIn" and position != "domain"):
            return self._name(), kind
        return self.term(label, kind), kind

    def rules(self, name: str) -> tuple[s.Rule, ...]:
        parent, position, label = self._pair
        if position == "params" and label == NOTHING:
            return ()
        if parent == "Rule default":
            value = self.term(label, self._kind(KINDS[label])) if position == "value" else s.Scalar(1)
            value = (
                value if isinstance(value, s.Scalar | s.Comprehension) else literal(_VALUES[label.lower()][0])
            )
            path = (s.Scalar("a"),) * (position == "path" and label != NOTHING)
            return (s.Rule(name, value, (), path, (WILDCARD,) * (position == "params"), default=True),)
        if position == "params":
            kind = self._kind(KINDS[label])
            param = {
                "Scalar": literal(_VALUES[kind][0]),
                "Set": literal(_VALUES["set"][0]),
                "Template": s.Template(("a",)),
            }
            function = s.Rule(
                f"{name}_of", s.Scalar(1), params=(param.get(label) or self._pattern(self._name()),)
            )
            return function, s.Rule(name, s.Call((function.name,), (self._twin(kind),)))
        child, kind = self._child()
        if parent in KINDS:
            term = self.term(parent, kind, position, child)
            return (s.Rule(name, term, tuple(self._before)),)
        is_rule = parent.startswith(("Rule", "Else"))
        own = (
            (child if position == "body" else ())
            if is_rule
            else self.statements(parent, kind, position, child)
        )
        body = (*self._before, *own)
        value = child if is_rule and position == "value" else s.Array(tuple(self._bound))
        if parent == "Rule contains" or (not is_rule and "partial-sets" in self._features):
            return (
                s.Rule(name, value, body, (child,) if position == "path" and child else (), contains=True),
            )
        if self._bound and any(isinstance(x.expression, s.Some | s.SomeIn) for x in own):
            value = s.Scalar(1)
        body = body if value else (*body, s.Statement(self._field("number")))
        if parent == "Else":
            return (
                s.Rule(
                    name,
                    s.Scalar(0),
                    (s.Statement(self._field("boolean")),),
                    otherwise=(s.Else(value, body),),
                ),
            )
        return (s.Rule(name, value, body, (child,) if position == "path" and child else ()),)

    def query(self, own: s.Body) -> s.Body:
        """The case's own answer is one of its variables."""
        child, _ = self._child()
        first = own[0]
        if own[1:] or not isinstance(first.expression, s.Ref):
            return own
        return (
            replace(first, expression=s.Unify(":=", s.Var("own"), first.expression)),
            *self._before,
            *child,
        )


def plant(choices: Choices, features: frozenset[str], case: s.Case, pairs: Sequence[Pair]) -> s.Case:
    """The rules join the package, which the query then asks for."""
    given: dict[Value, Value] = {}
    first, *modules = case.modules
    rules, query = first.rules, s.package_query(first.package)
    for number, pair in enumerate(pairs):
        planter = _Planter(choices, features, pair, given)
        if pair.parent == "Case":
            query = planter.query(query)
        elif pair.parent == "Module":
            modules += [s.Module((f"empty{number}",), (), ())] * (pair.child == NOTHING)
        elif pair.position != "otherwise":
            rules += planter.rules(f"pair{number}")
    document = Obj({**(case.input if isinstance(case.input, Obj) else {}), **given})
    return replace(case, modules=(replace(first, rules=rules), *modules), query=query, input=document)


@cache
def needs(pair: Pair) -> frozenset[str]:
    empty = s.Case((s.Module(("t",), (), ()),), s.package_query(("t",)))
    return written_features(plant(SeededChoices(0), frozenset(), empty, [pair]))
