"""The definitions of one name. Most cannot conflict, and a few are left free to."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from twinrun.generators.rego import idioms, later_rules
from twinrun.generators.rego.bodies import Bodies
from twinrun.generators.rego.operations import OPERATIONS
from twinrun.generators.rego.renaming import renamed
from twinrun.generators.rego.scenarios import scenario
from twinrun.generators.rego.shapes import PARTS, Shape
from twinrun.generators.rego.terms import WILDCARD, Named
from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.values import FALSE, TRUE, Atom

_DEPTH = 2
_EMPTY: dict[Shape, s.Term] = {
    "nums": s.Array(()), "strs": s.Array(()), "items": s.Array(()),
    "map": s.Object(()), "table": s.Object(()),
}  # fmt: skip
_DRILLED: list[Shape] = [shape for shape, operations in OPERATIONS.items() for _ in operations] + [
    "num",
    "str",
] * 8
_CONVERSIONS = [
    (shape, operation)
    for shape, operations in OPERATIONS.items()
    for operation in operations
    if operation.name in ("format_int", "sprintf", "to_number")
]
"""Each has many modes (bases, verbs, numerals), and so is drilled more."""
_KEYS: tuple[Atom, ...] = (0, 1, 2, -1, TRUE, FALSE, None, "a")
_TESTED: tuple[Shape, ...] = ("str", "num", "str", "num", "pair", "bool", "items", "any")


class Rules:
    def __init__(self, make: Bodies) -> None:
        self._make = make
        self._choices = make.choices
        kinds: list[tuple[str, int, Callable[[str], list[s.Rule]]]] = [
            ("", 5, self._complete), ("", 2, self._table), ("", 4, self._drill),
            ("", 4, self._scenario), ("functions", 4, self._function),
            ("partial-sets", 3, self._set), ("partial-objects", 3, self._object),
            ("templates", 2, partial(later_rules.templates, make)),
            ("host-builtins", 1, partial(later_rules.host_call, make)),
        ]  # fmt: skip
        self._kinds = [
            kind for needs, n, kind in kinds if not needs or needs in make.features for _ in range(n)
        ]

    def define(self, name: str, last: bool) -> list[s.Rule]:
        """Also makes the name known to the rules that come later. The last must be no function."""
        kind = self._choices.pick(self._kinds)
        if self._make.sometimes("dotted-heads", 0.15) and "any-keys" in self._make.features:
            kind = self._keyed
        known = [named.term.name for named in self._make.rules if isinstance(named.term, s.Var)]
        rules = (self._complete if last and kind == self._function else kind)(name)
        return [self._hiding(rule, known) for rule in rules] if self._choices.chance(0.35) else rules

    def _hiding(self, rule: s.Rule, known: list[str]) -> s.Rule:
        """Now and then, a variable takes the name of one around it, or of a rule."""
        return renamed(self._choices, rule, known, hides=True) or rule

    def _keyed(self, name: str) -> list[s.Rule]:
        """Heads with constant keys that are not strings, and a rule that reads them by some key."""
        make, choices = self._make, self._choices
        table = f"{name}1"
        before = (s.Scalar("a"),) * choices.below(2)
        after = choices.pick(((), (), (s.Scalar("b"),), (s.Scalar(1),)))
        keys = [s.Scalar(key) for key in choices.shuffled(_KEYS)[: choices.between(1, 3)]]
        contains = make.sometimes("partial-sets", 0.2)
        rules = []
        for key in keys:
            make.start_rule()
            value, body = self._branch("num", [], 0)
            rules.append(s.Rule(table, value, body, (*before, key, *after), contains=contains))
        if not contains and make.sometimes("defaults", 0.2):
            rules.append(s.Rule(table, s.Scalar(0), (), rules[0].path, default=True))
        index = s.Var("i")
        steps: list[tuple[s.Term, s.Body]] = [
            (choices.pick(keys), ()),
            (index, (s.Statement(s.Unify(":=", index, choices.pick(keys))),)),
            (make.field(choices.pick(("num", "bool", "any"))), ()),
        ]
        step, body = choices.pick(steps)
        read: s.Term = s.Ref(s.Var(table), (*before, step, *after[: choices.below(2)]))
        if "iteration" in make.features and make.sometimes("comprehensions", 0.25):
            visit = s.Statement(s.SomeIn(index, WILDCARD, s.dotted(table, *"a" * len(before))))
            read, body = s.Comprehension("array", None, index, (visit,)), ()
        make.rules.append(Named(s.Var(name), "any"))
        return [*rules, s.Rule(name, read, body)]

    def _body(self, least: int) -> s.Body:
        make = self._make
        if "iteration" in make.features:
            if make.sometimes("comprehensions", 0.1):
                return tuple(idioms.grouping(make))
            if make.sometimes("data", 0.15):
                return (*idioms.join(make), *make.body(1, 0, 1))
        return tuple(make.body(_DEPTH - 1, least, 1 + make.values.scale))

    def _path(self) -> tuple[s.Term, ...]:
        if not self._make.sometimes("dotted-heads", 0.3):
            return ()
        return tuple([s.Scalar(step) for step in self._choices.pick((("a",), ("b",), ("a", "b")))])

    def _publish(self, rules: list[s.Rule], shape: Shape, params: tuple[Shape, ...] = ()) -> list[s.Rule]:
        path = self._path()
        name = s.Var(rules[0].name)
        known = self._make.functions if params else self._make.rules
        known.append(Named(s.Ref(name, path) if path else name, shape, params))
        if path and not params and self._choices.chance(0.3):
            known.append(Named(name, "any"))
        return [replace(rule, path=path + rule.path) for rule in rules] if path else rules

    def _branch(self, shape: Shape, given: list[Named], least: int) -> tuple[s.Term | None, s.Body]:
        make = self._make
        make.scope, make.loops = list(given), 0
        body = self._body(least)
        if shape == "bool" and body and self._choices.chance(0.6):
            return None, body
        if make.loops and not self._choices.chance(0.12):
            if shape in ("any", "items") and "comprehensions" in make.features:
                return s.Comprehension("array", None, make.result("any", 1), body), ()
            make.scope = list(given)
        return make.result(shape, _DEPTH), body

    def _single(self, name: str, shape: Shape, params: Callable[[], tuple[s.Term, ...]]) -> list[s.Rule]:
        """The definitions of a complete rule or a function."""
        make, choices = self._make, self._choices
        rules: list[s.Rule] = []
        for number in range(choices.pick((1, 1, 1, 2))):
            make.start_rule()
            patterns = params()
            given = list(make.scope)
            value, body = self._branch(shape, given, number)
            if number and not choices.chance(0.15):
                first = rules[0].value
                if first is not None and not isinstance(first, s.Scalar):
                    break
                value, body = first, body or tuple(make.body(1))
            chain: list[s.Else] = []
            while (chain[-1].body if chain else body) and len(chain) < 2 and make.sometimes("else", 0.35):
                chain.append(s.Else(*self._branch(shape, given, 0)))
            rules.append(s.Rule(name, value, body, params=patterns, otherwise=tuple(chain)))
        return self._with_default(rules, shape)

    def _with_default(self, rules: list[s.Rule], shape: Shape) -> list[s.Rule]:
        if self._make.sometimes("defaults", 0.4) and shape not in ("row", "pair"):
            value = s.Scalar(self._make.values.scalar(shape)) if shape not in PARTS else _EMPTY.get(shape)
            if value is not None:
                blanks = (WILDCARD,) * len(rules[0].params)
                rules.insert(0, s.Rule(rules[0].name, value, params=blanks, default=True))
        return rules

    def _complete(self, name: str) -> list[s.Rule]:
        shape: Shape = "any" if self._choices.chance(0.4) else self._choices.pick(self._make.shapes)
        return self._publish(self._single(name, shape, tuple), shape)

    def _drill(self, name: str) -> list[s.Rule]:
        """One builtin on several sets of plain arguments, each in a rule that nothing else can spoil."""
        make, choices = self._make, self._choices
        shape = choices.pick(_DRILLED)
        suffixes = ["", "1", "2"]
        if make.sometimes("conversions", 0.3):
            shape, operation = choices.pick(_CONVERSIONS)
            suffixes += ["3", "4", "5"]
        elif operations := make.operations(shape):
            operation = choices.pick(operations)
        else:
            return self._complete(name)
        make.start_rule()
        make.values.favour_rare(True)
        rules = [s.Rule(name + suffix, make.applied(operation, shape, 0)) for suffix in suffixes]
        make.values.favour_rare(False)
        make.rules.append(Named(s.Var(name), shape))
        return rules

    def _scenario(self, name: str) -> list[s.Rule]:
        if not (rules := scenario(self._make, name)):
            return self._complete(name)
        self._make.rules.append(Named(s.Var(name), "any"))
        return rules

    def _function(self, name: str) -> list[s.Rule]:
        make, choices = self._make, self._choices
        shapes: tuple[Shape, ...] = ("num", "str", "any", "pair", "num")
        params = tuple(choices.many(lambda: choices.pick(shapes), 1, 2, 0.3))
        shape: Shape = choices.pick(("num", "bool", "str", "any", "bool"))

        def patterns() -> tuple[s.Term, ...]:
            return tuple(
                [
                    s.Scalar(make.values.scalar(p))
                    if p != "pair" and choices.chance(0.1)
                    else make.pattern(p)
                    for p in params
                ]
            )

        if choices.chance(0.25):
            return self._publish(self._cases(name, params), "num", params)
        return self._publish(self._single(name, shape, patterns), shape, params)

    def _table(self, name: str) -> list[s.Rule]:
        """Many definitions that differ in the constants which they test."""
        if self._make.sometimes("partial-sets", 0.6):
            rules = [replace(rule, contains=True) for rule in self._cases(name, (), agree=False)]
            return self._publish(rules, "numset" if "sets" in self._make.features else "any")
        return self._publish(self._cases(name, ()), "num")

    def _cases(self, name: str, params: tuple[Shape, ...], agree: bool = True) -> list[s.Rule]:
        make, choices = self._make, self._choices
        shapes = choices.many(lambda: choices.pick(_TESTED), 1, 3, 0.5)
        fields = [Named(make.field(shape, "input"), shape) for shape in shapes]
        same = agree and not choices.chance(0.2)
        rules = []
        most = (2 + 2 * make.values.scale) * (4 if choices.chance(0.1) else 1)
        for number in range(choices.between(2, most)):
            make.start_rule()
            patterns = tuple([make.variable(shape) for shape in params])
            subjects = [*make.scope, *fields]
            tested = [choices.pick(subjects) for _ in range(choices.pick((1, 1, 2)))]
            body = tuple(
                [test for term, shape, _ in tested for test in idioms.indexable_test(make, term, shape)]
            )
            chain = (s.Else(s.Scalar(1), ()),) if agree and make.sometimes("else", 0.08) else ()
            rules.append(
                s.Rule(name, s.Scalar(1 if same else number), body, params=patterns, otherwise=chain)
            )
        return self._with_default(rules, "num") if agree else rules

    def _contribution(self) -> s.Body:
        make = self._make
        make.start_rule()
        if make.sometimes("iteration", 0.5):
            return (*make.iteration(_DEPTH), *make.body(1, 0, 1))
        return self._body(0)

    def _set(self, name: str) -> list[s.Rule]:
        shape: Shape = self._choices.pick(("anyset", "numset", "strset", "anyset"))
        rules = []
        for _ in range(self._choices.pick((1, 1, 2))):
            body = self._contribution()
            rules.append(s.Rule(name, self._make.result(PARTS[shape][1], 1), body, contains=True))
        return self._publish(rules, shape if "sets" in self._make.features else "table")

    def _object(self, name: str) -> list[s.Rule]:
        make, choices = self._make, self._choices
        contains = make.sometimes("partial-sets", 0.25)
        deep = make.sometimes("dotted-heads", 0.3)
        shape: Shape = "table" if contains or deep or choices.chance(0.5) else "map"
        rules = []
        for _ in range(choices.pick((1, 1, 2))):
            body = self._contribution()
            key = make.result("str" if shape == "map" or choices.chance(0.6) else "any", 0)
            path = [make.field("str") if isinstance(key, s.Scalar) else key]
            if deep:
                path.append(make.result("str", 0))
            if not (contains or choices.chance(0.25)):
                make.scope = [named for named in make.scope if named.term in path]
            rules.append(s.Rule(name, make.result(PARTS[shape][1], 1), body, tuple(path), contains=contains))
        if make.sometimes("dotted-heads", 0.25):
            fixed = tuple([s.Scalar(make.values.string()) for _ in rules[0].path])
            make.start_rule()
            rules.append(s.Rule(name, make.leaf("num"), (), fixed, contains=contains))
        return self._publish(rules, shape)
