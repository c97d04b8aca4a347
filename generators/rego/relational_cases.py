"""Policies whose rules build on one another's relations, and whose answer shows every solution."""

from dataclasses import replace
from decimal import Decimal

from twinrun.generators.choices import Choices
from twinrun.generators.rego.relations import Form, Relations
from twinrun.generators.rego.renaming import renamed
from twinrun.generators.rego.terms import WILDCARD
from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.surface import literal
from twinrun.languages.rego.values import FALSE, TRUE, Obj, Value

_PLAIN: tuple[tuple[Value, ...], ...] = ((0, 1, 2), ("a", "b", "c"))
_ALIKE: tuple[tuple[Value, ...], ...] = (
    (0, 1, FALSE), (TRUE, 1, "1"), (None, FALSE, TRUE), ("", "a", "A"), (-1, -2, 0), ("a", None, FALSE),
    ((1,), (1, 2), (2, 1)), ((), Obj(), ""), (Obj({"k": 1}), Obj({"k": 2}), Obj({"k": 1, "n": 1})),
)  # fmt: skip
"""Values that a careless key, hash or test of truth confuses."""
_DEPTH = 2


def draft(choices: Choices, features: frozenset[str], scale: int) -> s.Case:
    """Needs the feature `iteration`."""
    alike = _ALIKE + ((1, Decimal("1.5"), 2),) * ("fractions" in features)
    make = Relations(choices, features, choices.pick(alike if choices.chance(0.3) else _PLAIN))
    rules: list[s.Rule] = []
    modules: list[s.Module] = []
    imports: tuple[s.Import, ...] = ()
    for number, name in enumerate("pqrfg"[: choices.between(2, min(5, 2 + scale))]):
        rules += _Definitions(make, name).rules()
        if not number and make.sometimes("packages", 0.3):
            modules, rules = [s.Module(("lib",), (), tuple(rules))], []
            imports = (s.Import(("data", "lib"), choices.pick((None, "other"))),)
            prefix = imports[0].alias or "lib"
            make.rules = [(s.dotted(prefix, *(s.names_of(term) or ())), form) for term, form in make.rules]
            make.functions = [((prefix, *names), arity) for names, arity in make.functions]
    rules += [_table(make, names, arity) for names, arity in make.functions]
    if choices.chance(0.3):
        rules = [renamed(choices, rule, (), hides=True) or rule for rule in rules]
    if choices.chance(0.3):
        rules = choices.shuffled(rules)
    own = s.Module(("t",), imports, tuple(rules))
    if not modules and make.sometimes("packages", 0.2):
        own, modules = replace(own, rules=own.rules[::2]), [replace(own, rules=own.rules[1::2])]
    earlier = [_document(make, "input") for _ in range(2 * make.sometimes("earlier-inputs", 0.5))]
    return s.Case(
        (own, *modules),
        s.package_query(own.package),
        _document(make, "input"),
        _document(make, "data"),
        make.sometimes("strict", 0.2),
        tuple(earlier),
    )


def _document(make: Relations, root: str) -> Obj:
    document: dict[Value, Value] = {}
    for (start, first, *rest), form in make.fields.items():
        if start == root and not make.choices.chance(0.03):
            value, siblings = make.value(form), document.get(first)
            if rest:
                value = Obj({**(siblings if isinstance(siblings, Obj) else {}), rest[0]: value})
            document[first] = value
    return Obj(document)


def _table(make: Relations, function: tuple[str, ...], arity: int) -> s.Rule:
    """Calls the function on all the atoms."""
    make.start_rule()
    name = "_".join((*function, "all"))
    if "comprehensions" not in make.features and "partial-sets" not in make.features:
        return s.Rule(name, s.Call(function, tuple([make.source("atom") for _ in range(arity)])))
    args = tuple([make.variable() for _ in range(arity)])
    domains = [literal(make.atoms) if make.choices.chance(0.5) else make.source("list") for _ in args]
    body = tuple([s.Statement(s.SomeIn(None, *each)) for each in zip(args, domains, strict=True)])
    row = s.Array((*args, s.Call(function, args)))
    if "comprehensions" not in make.features or make.sometimes("partial-sets", 0.5):
        return s.Rule(name, row, body, contains=True)
    return s.Rule(name, s.Comprehension("array", None, row, body))


class _Definitions:
    """Those of one name. A few are left free to conflict."""

    def __init__(self, make: Relations, name: str) -> None:
        self._make, self._choices, self._name = make, make.choices, name
        self._path = ("a",) * make.sometimes("dotted-heads", 0.15)
        self._count = make.choices.pick((1, 1, 2, 2, 3))
        self._is_free = make.choices.chance(0.12)

    def rules(self) -> list[s.Rule]:
        kinds = [
            ("", self._complete), ("functions", self._function), ("functions", self._function),
            ("partial-sets", self._set), ("partial-sets", self._set), ("partial-objects", self._object),
            ("partial-objects", self._object), ("comprehensions", self._gathering),
        ]  # fmt: skip
        rules = self._choices.pick(
            [kind for needs, kind in kinds if not needs or needs in self._make.features]
        )()
        return [replace(rule, path=(*map(s.Scalar, self._path), *rule.path)) for rule in rules]

    def _publish(self, form: Form) -> None:
        self._make.rules.append((s.dotted(self._name, *self._path), form))

    def _solutions(self) -> s.Body:
        self._make.start_rule()
        return self._make.body(_DEPTH - (self._count > 1), self._choices.pick((1, 1, 2)))

    def _gathering(self) -> list[s.Rule]:
        make = self._make
        make.start_rule()
        return [s.Rule(self._name, make.comprehension(_DEPTH, "array", make.shown))]

    def _set(self) -> list[s.Rule]:
        make, width = self._make, self._choices.below(3)
        heads = (make.shown, make.known, lambda: s.Array((make.known(), make.atom())))
        rules = []
        for _ in range(self._count):
            body = self._solutions()
            rules.append(s.Rule(self._name, heads[width](), body, contains=True))
        if width:
            self._publish("list" if width == 1 else "pairs")
        return rules

    def _object(self) -> list[s.Rule]:
        make, rules = self._make, []
        contains = make.sometimes("partial-sets", 0.4)
        deep = not contains and make.sometimes("dotted-heads", 0.4)
        steady = self._choices.pick((None, make.constant()))
        for number in range(self._count):
            body = self._solutions()
            keys = [make.known() for _ in range(1 + deep)]
            if (
                number
                and make.sometimes("dotted-heads", 0.3)
                and isinstance(key := make.constant(), s.Scalar)
            ):
                keys[self._choices.below(len(keys))] = key if "any-keys" in make.features else s.Scalar("a")
            value = make.atom() if contains or self._is_free else steady or keys[-1]
            rules.append(s.Rule(self._name, value, body, tuple(keys), contains=contains))
        self._publish("tree" if contains or deep else "map")
        return rules

    def _complete(self) -> list[s.Rule]:
        rules = self._single(0)
        self._publish("atom")
        return rules

    def _function(self) -> list[s.Rule]:
        rules = self._single(arity := self._choices.pick((1, 1, 2)))
        self._make.functions.append(((self._name, *self._path), arity))
        return rules

    def _single(self, arity: int) -> list[s.Rule]:
        """The definitions agree on a constant, or else each is for one value of an argument or a field."""
        make, choices, rules = self._make, self._choices, []
        agreed = choices.pick((s.Scalar(TRUE), make.constant())) if choices.chance(0.35) else None
        selector, position = make.source("atom"), choices.below(arity or 1)
        for case in choices.shuffled(make.atoms)[: self._count]:
            make.start_rule()
            params: list[s.Term] = [make.variable() for _ in range(arity)]
            guard: s.Body = ()
            if self._count > 1 and not (self._is_free and choices.chance(0.5)):
                if params and choices.chance(0.4):
                    make.scope.remove(params[position])
                    params[position] = literal(case)
                elif not agreed:
                    guard = (
                        s.Statement(s.Binary("==", params[position] if params else selector, literal(case))),
                    )
            given = list(make.scope)
            value, body = self._branch(given, agreed, least=int(bool(agreed)))
            body, chain = choices.pick(((*guard, *body), (*body, *guard))), list[s.Else]()
            while (chain[-1].body if chain else body) and len(chain) < 3 and make.sometimes("else", 0.4):
                if guard and not self._is_free:
                    break
                chain.append(s.Else(*self._branch(given, agreed if self._count > 1 else None, 0)))
            rules.append(s.Rule(self._name, value, body, params=tuple(params), otherwise=tuple(chain)))
        if make.sometimes("defaults", 0.4):
            rules.append(s.Rule(self._name, make.constant(), params=(WILDCARD,) * arity, default=True))
        return rules

    def _branch(self, given: list[s.Term], agreed: s.Term | None, least: int) -> tuple[s.Term | None, s.Body]:
        make = self._make
        make.scope, make.gathered = list(given), []
        loops = int(self._choices.chance(0.4))
        body = make.body(1, loops, least)
        if loops and not self._is_free:
            make.scope = list(given)
        return None if body and agreed == s.Scalar(TRUE) else agreed or make.atom(), body
