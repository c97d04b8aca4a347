"""Bodies over three values. With so few, joins find partners, keys collide and calls repeat."""

from collections.abc import Callable
from dataclasses import replace
from typing import Literal, TypeAlias

from twinrun.generators.choices import Choices
from twinrun.generators.rego.terms import WILDCARD
from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.notation import show_value
from twinrun.languages.rego.surface import literal
from twinrun.languages.rego.values import Obj, Value

Form: TypeAlias = Literal["atom", "list", "pairs", "rows", "map", "tree"]
"""An atom is one of the three values. A map has atoms under its keys, and a tree has lists."""

_FIELDS: dict[Form, tuple[tuple[str, ...], ...]] = {
    "atom": (("a",), ("b",), ("req", "c")), "list": (("xs",), ("req", "ys")), "pairs": (("edges",),),
    "rows": (("rows",),), "map": (("to",),), "tree": (("groups",),),
}  # fmt: skip
_LOOPED: tuple[Form, ...] = ("list", "list", "list", "pairs", "rows", "map", "tree")
_Statements = list[s.Statement]


class Relations:
    def __init__(self, choices: Choices, features: frozenset[str], atoms: tuple[Value, ...]) -> None:
        self.choices, self.features, self.atoms = choices, features, atoms
        self.rules: list[tuple[s.Term, Form]] = []
        self.functions: list[tuple[tuple[str, ...], int]] = []
        self.fields: dict[tuple[str, ...], Form] = {}
        self.scope: list[s.Term] = []
        """The atoms that the bodies so far have bound, from the outermost in."""
        self.gathered: list[s.Term] = []
        """The variables that hold collections."""
        self._stored = choices.pick((0.2, 0.5, 0.8))
        self._named = 0
        self._unordered = False

    def sometimes(self, feature: str, probability: float) -> bool:
        return feature in self.features and self.choices.chance(probability)

    def start_rule(self) -> None:
        self.scope, self.gathered, self._named = [], [], 0

    def fresh(self) -> s.Var:
        turn, letter = divmod(self._named, 6)
        self._named += 1
        return s.Var(f"{'xyzuvw'[letter]}{turn or ''}")

    def variable(self) -> s.Var:
        self.scope.append(var := self.fresh())
        return var

    def value(self, form: Form) -> Value:
        choices = self.choices
        if form == "atom":
            return choices.pick(self.atoms)
        if form in ("map", "tree"):
            keys = [x if isinstance(x, str) else self._as_key(x) for x in self.atoms if choices.chance(0.85)]
            return Obj({key: self.value("atom" if form == "map" else "list") for key in keys})
        length = choices.pick((2, 3, 3, 3, 4, 1, 0) if choices.chance(0.3) else (2, 3))
        if form == "list":
            return tuple([self.value("atom") for _ in range(length)])
        pairs = [(self.value("atom"), self.value("atom")) for _ in range(length + 1)]
        if form == "pairs":
            return tuple([pair[: choices.pick((2,) * 9 + (1,))] for pair in pairs])
        return tuple([Obj({"k": k, "n": n} if choices.chance(0.9) else {"k": k}) for k, n in pairs])

    def _as_key(self, atom: Value) -> str:
        """Quotes in a key need escapes, which are a feature."""
        return show_value(atom) if "unicode" in self.features else show_value(atom).replace('"', "")

    def constant(self) -> s.Term:
        return literal(self.value("atom"))

    def source(self, form: Form) -> s.Term:
        """A rule, or a part of a document."""
        rules = [term for term, own in self.rules if own == form]
        if rules and self.choices.chance(0.6):
            return self.choices.pick(rules)
        root = "data" if self.sometimes("data", self._stored) else "input"
        path = self.choices.pick(_FIELDS[form])
        self.fields[root, *path] = form
        return s.dotted(root, *path)

    def known(self) -> s.Term:
        return self.choices.pick(self.scope) if self.scope else self.source("atom")

    def atom(self, depth: int = 1) -> s.Term:
        ticket = self.choices.below(12 if depth > 0 else 8)
        if ticket < 4:
            return self.known()
        if ticket < 8:
            return self.constant() if ticket < 6 else self.source("atom")
        if ticket < 11 and self.functions:
            return self.call(depth - 1)
        if self.atoms == (0, 1, 2) and self.sometimes("arithmetic", 0.5):
            total = s.Binary(self.choices.pick("+*"), self.known(), self.atom(0))
            return s.Binary("%", total, s.Scalar(3))
        if self.sometimes("collections", 0.3):
            return s.Call((self.choices.pick(("max", "min")),), (self.members(depth - 1),))
        return s.extended(self.source("list" if self.atoms[1] == 1 else "map"), self.known())

    def call(self, depth: int) -> s.Call:
        name, arity = self.choices.pick(self.functions)
        return s.Call(name, tuple([self.atom(depth) for _ in range(arity)]))

    def members(self, depth: int) -> s.Term:
        """A collection of atoms."""
        ticket = self.choices.below(8)
        if ticket == 7 and depth > 0 and "comprehensions" in self.features:
            return self.comprehension(depth - 1, self.choices.pick(("array", "set")), self.known)
        if ticket == 6:
            return s.extended(self.source("tree"), self.known())
        if ticket >= 4:
            items = tuple([self.atom(0) for _ in range(self.choices.between(2, 3))])
            return s.Set(items) if self.sometimes("sets", 0.5) else s.Array(items)
        return self.source("list")

    def shown(self) -> s.Term:
        """A head that tells all the solutions apart."""
        return s.Array((*self.scope[-4:], *self.gathered[-2:]))

    def comprehension(self, depth: int, kind: s.Collection, head: Callable[[], s.Term]) -> s.Term:
        outer = list(self.scope), list(self.gathered)
        body = self.body(depth, loops=1)
        value, key = head(), None
        if kind == "object":
            key = self.known() if self.choices.chance(0.1) else value
        self.scope, self.gathered = outer
        return s.Comprehension(kind, key, value, body)

    def body(self, depth: int, loops: int, least: int = 0) -> s.Body:
        """It has so many loops. Where no statement declares a variable, they stand in any order."""
        choices, around, outer = self.choices, self._unordered, list(self.scope)
        self._unordered = self.sometimes("unification", 0.3)
        statements: _Statements = []
        for _ in range(loops):
            before = list(self.scope)
            statements += self._loop(depth)
            own = self.scope[len(before) :]
            partners = zip(choices.shuffled(own), choices.shuffled(outer or before), strict=False)
            for sides in list(partners)[: choices.pick((0, 1, 1, 2))]:
                op = choices.pick(("==", "==", "==", "!="))
                statements.append(s.Statement(s.Binary(op, *choices.shuffled(sides))))
        for _ in range(max(least, choices.pick((0, 1, 1, 2)))):
            statements += self._statement(depth)
        if self._unordered:
            statements = choices.shuffled(statements)
        self._unordered = around
        return tuple(statements)

    def _binding(self, pattern: s.Term, term: s.Term) -> s.Statement:
        if self._unordered:
            return s.Statement(s.Unify("=", *self.choices.shuffled([pattern, term])))
        return s.Statement(s.Unify(":=", pattern, term))

    def _visit(self, key: s.Term | None, value: s.Term, domain: s.Term) -> _Statements:
        if self._unordered:
            return [self._binding(value, s.extended(domain, key or WILDCARD))]
        if not isinstance(value, s.Var) or not self.choices.chance(0.25):
            return [s.Statement(s.SomeIn(key, value, domain))]
        declared = [s.Statement(s.Some((key,)))] if isinstance(key, s.Var) else []
        return [*declared, self._binding(value, s.extended(domain, key or WILDCARD))]

    def _slot(self) -> s.Term:
        """A part of a pattern. In an equation, it may be a variable that is bound already."""
        ticket = self.choices.below(8)
        if ticket == 7:
            return self.constant()
        return (
            self.choices.pick(self.scope)
            if ticket > 4 and self.scope and self._unordered
            else self.variable()
        )

    def _loop(self, depth: int) -> _Statements:
        form = self.choices.pick([own for _, own in self.rules if own != "atom"] * 2 + [*_LOOPED])
        domain = self.members(depth) if form == "list" else self.source(form)
        if form == "list":
            return self._visit(None, self.variable(), domain)
        if form == "map":
            return self._visit(self.variable(), self.variable(), domain)
        if form == "tree":
            key, inner = self.variable(), self.fresh()
            return self._visit(key, inner, domain) + self._visit(None, self.variable(), inner)
        steps = [s.Scalar(step) for step in ((0, 1) if form == "pairs" else ("k", "n"))]
        if self.sometimes("unification", 0.5):
            slots = (self._slot(), self.variable())[:: self.choices.pick((1, -1))]
            pattern = s.Array(slots) if form == "pairs" else s.Object(tuple(zip(steps, slots, strict=True)))
            return self._visit(None, pattern, domain)
        row = self.fresh()
        self.scope += [s.extended(row, step) for step in steps]
        return self._visit(None, row, domain)

    def test(self, depth: int) -> s.Term:
        choices, ticket = self.choices, self.choices.below(15)
        if ticket >= 12:
            return self._against_constants()
        if ticket < 6:
            one, other = self.known(), self.atom(depth)
            op = "==" if ticket < 2 else choices.pick(("!=", "!=", "!=", "<=", ">=", "<=", ">=", "<", ">"))
            return s.Binary(op, *choices.shuffled([one, self.constant() if one == other else other]))
        if ticket < 8:
            return s.Member(None, self.atom(0), self.members(depth))
        if ticket == 8:
            if choices.chance(0.5):
                return s.Member(self.known(), self.atom(0), self.source("map"))
            return s.Member(None, s.Array((self.known(), self.atom(0))), self.source("pairs"))
        if ticket == 9 and self.rules:
            rule, form = choices.pick(self.rules)
            key = s.Array((self.known(), self.atom(0))) if form == "pairs" else self.known()
            return rule if form == "atom" else s.extended(rule, key)
        return self.call(0) if self.functions else s.Binary("==", self.source("atom"), self.constant())

    def _against_constants(self) -> s.Term:
        """What an index of rules looks for."""
        subject = self.source("atom") if self.choices.chance(0.7) else self.known()
        if self.choices.chance(0.5):
            return s.Binary("==", *self.choices.shuffled([subject, self.constant()]))
        options = (self.constant(), self.constant())
        return s.Member(None, subject, s.Set(options) if self.sometimes("sets", 0.5) else s.Array(options))

    def _statement(self, depth: int) -> _Statements:
        choices, ticket = self.choices, self.choices.below(12)
        if ticket >= 9 and depth > 0 and "comprehensions" in self.features:
            term = self.comprehension(
                depth - 1, choices.pick(("array", "set", "array", "object")), self.shown
            )
            self.gathered.append(var := self.fresh())
            return [self._modified(self._binding(var, term))]
        if ticket == 8 and depth > 0 and "every" in self.features:
            return [self._modified(self._every(depth - 1))]
        if ticket == 0 and self.sometimes("unification", 0.7):
            pair = s.extended(self.source("pairs"), s.Scalar(choices.below(2)))
            pattern = s.Array(tuple(choices.shuffled([WILDCARD, choices.pick((WILDCARD, self.atom(0)))])))
            return [s.Statement(s.Unify("=", *((pair, pattern) if choices.chance(0.5) else (pattern, pair))))]
        if ticket == 7 and self.rules:
            term, names = choices.pick(self.rules)[0], self.gathered
        elif ticket in (4, 5, 6):
            term, names = self.atom(2) if choices.chance(0.7) else self.test(0), self.scope
            names = self.gathered if isinstance(term, s.Binary | s.Member) else names
        else:
            return [self._modified(s.Statement(self.test(depth), self.sometimes("negation", 0.3)))]
        # The same question may be put again, in another world.
        asked = [self.fresh() for _ in range(1 + self.sometimes("with", 0.4))]
        statements = [self._modified(self._binding(var, term), 0.2 * len(asked)) for var in asked]
        names += asked
        return statements

    def _every(self, depth: int) -> s.Statement:
        outer = list(self.scope), list(self.gathered)
        keyed = self.choices.chance(0.3)
        domain = self.source("map") if keyed else self.members(depth)
        bounds = [self.atom(0) for _ in range(1 + keyed)]
        names = [self.variable() for _ in bounds]
        tests = [
            s.Statement(s.Binary(self.choices.pick(("!=", "<=", ">=")), name, bound))
            for name, bound in zip(names, bounds, strict=True)
        ]
        rest = self.body(depth, self.choices.below(2)) if self.choices.chance(0.5) else ()
        self.scope, self.gathered = outer
        return s.Statement(s.Every(names[0] if keyed else None, names[-1], domain, (*tests, *rest)))

    def _modified(self, statement: s.Statement, probability: float = 0.12) -> s.Statement:
        if not self.sometimes("with", probability):
            return statement
        return replace(statement, modifiers=tuple(self.choices.many(self._modifier, 1, 2, 0.3)))

    def _modifier(self) -> s.With:
        choices, ticket = self.choices, self.choices.below(8)
        if ticket == 7 and self.functions:
            name, arity = choices.pick(self.functions)
            alike = [s.dotted(*other) for other, n in self.functions if n == arity and other != name]
            return s.With(s.dotted(*name), choices.pick([*alike, self.constant()]))
        if ticket == 6 and self.rules:
            rule, form = choices.pick(self.rules)
            return s.With(rule, literal(self.value(form)))
        if not self.fields:
            self.fields["input", "a"] = "atom"
        path, form = choices.pick(list(self.fields.items()))
        value = self.atom(0) if form == "atom" else literal(self.value(form))
        if ticket == 5 and (path[0] == "input" or path[2:]):
            return s.With(s.dotted(*path[:-1]), s.Object(((s.Scalar(path[-1]), value),)))
        return s.With(s.dotted(*path), value)
