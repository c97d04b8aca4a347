"""Bodies that are safe by construction, and that often hold."""

from collections.abc import Callable

from twinrun.generators.choices import Choices
from twinrun.generators.rego.arguments import Arguments
from twinrun.generators.rego.features import LATER_BUILTINS
from twinrun.generators.rego.shapes import ARRAYS, FIELDS, OBJECTS, PARTS, SETS, Shape
from twinrun.generators.rego.terms import WILDCARD, Named, Terms
from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.signatures import SIGNATURES

_NAMES = "xyzuvwij"
_Statements = list[s.Statement]


class Bodies(Terms):
    def __init__(self, choices: Choices, features: frozenset[str], scale: int) -> None:
        super().__init__(choices, features, scale)
        self.loops = 0
        """How many statements of the current rule can have several solutions."""
        self._named = 0
        kinds: list[tuple[str, int, Callable[[int], _Statements]]] = [
            ("", 4, self._test), ("", 4, self._assignment), ("iteration", 5, self.iteration),
            ("unification", 3, self._unification), ("negation", 3, self._negation),
            ("every", 2, self._every), ("with", 3, self._with),
            ("walk", 1, self._walk), ("print", 1, self._print),
        ]  # fmt: skip
        self._kinds = [
            kind for needs, weight, kind in kinds if not needs or needs in features for _ in range(weight)
        ]

    def start_rule(self) -> None:
        self.scope, self.loops, self._named = [], 0, 0

    def variable(self, shape: Shape) -> s.Var:
        turn, letter = divmod(self._named, len(_NAMES))
        self._named += 1
        var = s.Var(f"{_NAMES[letter]}{turn or ''}")
        self.scope.append(Named(var, shape))
        return var

    def body(self, depth: int, least: int = 1, most: int = 2) -> _Statements:
        groups = self.choices.many(lambda: self.choices.pick(self._kinds)(depth), least, most, 0.5)
        statements = [statement for group in groups for statement in group]
        first = statements[0].expression if statements else None
        if isinstance(first, s.Unify) and first.op == "=" and self.choices.chance(0.4):
            statements.append(statements.pop(0))
        return statements

    def condition(self, depth: int) -> s.Term:
        ticket = self.choices.below(10)
        if ticket < 2:
            shape: Shape = self.choices.pick(("num", "str", "bool", "any", "nums", "pair"))
            sides = [self.unknown(shape), self.term(shape, depth)]
            return s.Binary("==", *(sides if ticket else sides[::-1]))
        if ticket < 4 and self.scope:
            named = self.choices.pick(self.scope)
            return s.Binary(
                self.choices.pick(("!=", "<=", ">", ">=")), named.term, self.term(named.shape, depth)
            )
        if ticket < 6 and self.functions:
            return self.call(self.choices.pick(self.functions), depth)
        if ticket < 7 and self.rules:
            return self.part_of(self.choices.pick(self.rules)).term
        return self.comparison(depth) if ticket < 8 else self.term("bool" if ticket < 9 else "any", depth + 1)

    def part_of(self, rule: Named) -> Named:
        if rule.shape in PARTS and self.choices.chance(0.5):
            key, member = PARTS[rule.shape]
            return Named(s.extended(rule.term, self.unknown(key)), member)
        return rule

    def _test(self, depth: int) -> _Statements:
        return [s.Statement(self.condition(depth))]

    def _negation(self, depth: int) -> _Statements:
        return [s.Statement(self.condition(depth), negated=True)]

    def _source(self, depth: int) -> Named:
        """Something worth naming: often the value of a rule or a function."""
        if self.functions and self.choices.chance(0.35):
            function = self.choices.pick(self.functions)
            return Named(self.call(function, depth - 1), function.shape)
        if self.rules and self.choices.chance(0.3):
            return self.part_of(self.choices.pick(self.rules))
        if (
            not self.features.isdisjoint(LATER_BUILTINS)
            and self.choices.chance(0.3)
            and (call := self.any_later_call())
        ):
            return call
        shape = self.choices.pick(self.shapes)
        return Named(self.term(shape, depth), shape)

    def _walk(self, depth: int) -> _Statements:
        document = Arguments(self.values, self.features).make("document")
        whole = self.given(document) if self.choices.chance(0.5) else self.term(self.collection(), depth - 1)
        self.loops += 1
        ticket = self.choices.below(4)
        path: s.Term = (
            WILDCARD
            if not ticket
            else s.Array((self.variable("any"),))
            if ticket == 1
            else self.variable("items")
        )
        place = s.Array((path, self.variable("any")))
        if self.sometimes("unification", 0.5):
            return [s.Statement(s.Unify(":=", place, s.Call(("walk",), (whole,))))]
        return [s.Statement(s.Call(("walk",), (whole, place)))]

    def _print(self, depth: int) -> _Statements:
        """Its operands cannot fail, since an engine that prints nothing need not evaluate them."""
        args = self.choices.many(lambda: self.field(self.choices.pick(("any", "str"))), 0, 2, 0.6)
        return [s.Statement(s.Call(("print",), tuple(args)))]

    def _assignment(self, depth: int) -> _Statements:
        term, shape, _ = self._source(depth)
        return [s.Statement(s.Unify(":=", self.variable(shape), term))]

    def pattern(self, shape: Shape, constants: bool = True) -> s.Term:
        """Binds new variables to a value of this shape, or to its parts."""
        if shape not in ("pair", "row", "nums") or not self.sometimes("unification", 0.6):
            return self.variable(shape)
        parts: list[s.Term] = []
        for part in ("num", "num") if shape == "nums" else ("str", "num"):
            ticket = self.choices.below(6)
            if ticket == 5 and constants:
                same = parts and isinstance(parts[0], s.Var) and shape == "nums"
                parts.append(parts[0] if same else self.literal(part, 0))
            else:
                parts.append(WILDCARD if ticket == 4 else self.variable(part))
        if shape == "row":
            return s.Object(((s.Scalar("k"), parts[0]), (s.Scalar("n"), parts[1])))
        return s.Array(tuple(parts))

    def _unification(self, depth: int) -> _Statements:
        ticket = self.choices.below(6)
        if ticket == 5:
            left, right = self.term("num", depth), self.term("str", depth)
            one, other = s.Array((self.variable("str"), left)), s.Array((right, self.variable("num")))
            return [s.Statement(s.Unify("=", one, other))]
        shape: Shape = self.choices.pick(("num", "pair", "row", "str", "pair", "nums", "any"))
        term = self.unknown(shape) if shape == "nums" else self.term(shape, depth)
        if ticket == 4:
            return [s.Statement(s.Unify("=", self.unknown(shape), term))]
        if ticket == 3:
            return [s.Statement(s.Unify(":=", self.pattern(shape, constants=False), term))]
        pattern = self.pattern(shape)
        return [s.Statement(s.Unify("=", term, pattern) if ticket == 2 else s.Unify("=", pattern, term))]

    def iteration(self, depth: int, shape: Shape | None = None) -> _Statements:
        shape = shape or self.collection()
        key, member = PARTS[shape]
        domain = self.container(shape, depth - 1)
        self.loops += 1
        ticket = self.choices.below(10)
        if ticket < 6:
            index = self.pattern(key) if ticket >= 4 else None
            return [s.Statement(s.SomeIn(index, self.pattern(member), domain))]
        if ticket < 8:
            return [
                s.Statement(
                    s.Unify(":=", self.pattern(member, constants=False), s.extended(domain, WILDCARD))
                )
            ]
        if ticket == 8:
            other = self.unknown(member)
            return [
                s.Statement(s.Binary(self.choices.pick(("==", "!=")), s.extended(domain, WILDCARD), other))
            ]
        step = self.variable(key)
        found = s.extended(domain, step)
        use = found if shape in SETS else s.Unify(":=", self.variable(member), found)
        return [s.Statement(s.Some((step,))), s.Statement(use)]

    def _every(self, depth: int) -> _Statements:
        shape = self.collection()
        domain = self.field("any") if self.choices.chance(0.1) else self.term(shape, depth - 1)
        outer, loops = list(self.scope), self.loops
        tests = []
        names = []
        for part in PARTS[shape][0 if self.choices.chance(0.3) else 1 :]:
            bound = self.leaf(part)
            names.append(self.variable(part))
            tests.append(s.Statement(s.Binary(self.choices.pick(("!=", "<=", ">=")), names[-1], bound)))
        body = (*tests, *self.body(depth - 1, 0, int(depth > 0)))
        self.scope, self.loops = outer, loops
        return [s.Statement(s.Every(names[0] if names[1:] else None, names[-1], domain, body))]

    def comprehension(self, shape: Shape, depth: int) -> s.Term:
        outer, loops = list(self.scope), self.loops
        key_shape, member = PARTS[shape]
        body: _Statements = []
        if outer and self.choices.chance(0.08):
            hidden = self.choices.pick(outer)
            body.append(s.Statement(s.Unify(":=", hidden.term, self.unknown(hidden.shape))))
            if hidden.shape not in FIELDS:
                body.clear()
        if "iteration" in self.features:
            body += self.iteration(depth, "map" if shape in OBJECTS and self.choices.chance(0.6) else None)
        body += self.body(depth, int(not body), 1)
        key = self.result(key_shape, 0) if shape in OBJECTS else None
        steady = key is not None and not isinstance(key, s.Var) and self.choices.chance(0.75)
        if steady:
            self.scope = outer
        value = self.result(member, depth)
        self.scope, self.loops = outer, loops
        return s.Comprehension(
            "array" if shape in ARRAYS else "object" if key else "set", key, value, tuple(body)
        )

    def result(self, shape: Shape, depth: int) -> s.Term:
        """A head, which should show what the body bound."""
        near = [named.term for named in self.scope[-3:] if named.shape == shape or shape == "any"]
        if near and self.choices.chance(0.7):
            return s.Array(tuple(near)) if shape == "any" and near[1:] else self.choices.pick(near)
        return self.term(shape, depth)

    def _with(self, depth: int) -> _Statements:
        """The same question is often put with and without the change, which a stale cache would confuse."""
        term, shape, _ = self._source(depth)
        modifiers = tuple(self.choices.many(self._modifier, 1, 2, 0.2))
        if self.choices.chance(0.2):
            return [s.Statement(term, self.sometimes("negation", 0.5), modifiers)]
        statements = [s.Statement(s.Unify(":=", self.variable(shape), term), False, modifiers)]
        if not isinstance(term, s.Comprehension) and self.choices.chance(0.5):
            statements.insert(self.choices.below(2), s.Statement(s.Unify(":=", self.variable(shape), term)))
        return statements

    def _modifier(self) -> s.With:
        ticket = self.choices.below(10)
        if ticket == 9 and self.called:
            name, shape = self.choices.pick(self.called)
            return s.With(
                s.dotted(*name.split(".")), self._stand_in(len(SIGNATURES[name].params), shape, None)
            )
        if ticket == 8 and self.functions:
            function = self.choices.pick(self.functions)
            return s.With(function.term, self._stand_in(len(function.params), function.shape, function))
        if ticket == 7 and self.rules:
            rule = self.choices.pick(self.rules)
            return s.With(rule.term, self.literal(rule.shape, 0))
        if not self.fields:
            self.field("num")
        path, shape = self.choices.pick(list(self.fields.items()))
        value = self.leaf(shape)
        if ticket == 6 and (path[0] == "input" or path[2:]):
            return s.With(s.dotted(*path[:-1]), s.Object(((s.Scalar(path[-1]), value),)))
        return s.With(s.dotted(*path), value)

    def _stand_in(self, arity: int, shape: Shape, original: Named | None) -> s.Term:
        alike = [
            f.term for f in self.functions if len(f.params) == arity and f.shape == shape and f != original
        ]
        return self.choices.pick(alike) if alike and self.choices.chance(0.7) else self.literal(shape, 0)
