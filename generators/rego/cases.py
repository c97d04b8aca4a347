"""Whole cases: rules in modules, the documents that they read, and a query."""

from dataclasses import replace

from twinrun.generators.choices import Choices
from twinrun.generators.rego import relational_cases
from twinrun.generators.rego.bodies import Bodies
from twinrun.generators.rego.rules import Rules
from twinrun.generators.rego.shapes import PARTS
from twinrun.generators.rego.terms import Named
from twinrun.generators.rego.validity import is_unfounded
from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.analysis import analyse
from twinrun.languages.rego.values import UNDEFINED, Obj, Value
from twinrun.languages.source import Rejected

_PACKAGE = ("t",)
_NAMES = "pqrfghkl"


def generate(choices: Choices, features: frozenset[str], scale: int) -> s.Case:
    """Safe by construction. OPA's types are finer than our shapes, so a few drafts are ill-typed."""
    is_relational = "iteration" in features and choices.chance(0.45)
    for _ in range(4):
        if is_relational:
            case = relational_cases.draft(choices, features, scale)
        else:
            case = _draft(Bodies(choices, features, scale))
        if "invalid" in features:
            return case
        try:
            analyse(case)
        except Rejected as error:
            # Drawing again would hide a bug in the checks.
            if not is_unfounded(case, error.kind):
                continue
        return case
    return s.Case((s.Module(_PACKAGE, (), (s.Rule("p", s.Scalar(0)),)),), s.package_query(_PACKAGE))


def _draft(make: Bodies) -> s.Case:
    choices = make.choices
    definer = Rules(make)
    count = choices.between(1, 2 + make.values.scale)
    modules: list[s.Module] = []
    imports: list[s.Import] = []
    rules: list[s.Rule] = []
    for number in range(count):
        rules += definer.define(
            _NAMES[number % len(_NAMES)] * (1 + number // len(_NAMES)), number == count - 1
        )
        if not modules and number < count - 1 and make.sometimes("packages", 0.5):
            package = choices.pick((("lib",), ("t", "sub"), ("lib", "util"), _PACKAGE))
            modules.append(s.Module(package, (), tuple(rules)))
            imports, rules = _exported(make, package), []
    if make.sometimes("invalid", 0.08):
        rules += _fault(make, rules[-1])
    if choices.chance(0.2):
        rules.reverse()
    modules.insert(0, s.Module(_PACKAGE, tuple(imports), tuple(rules)))
    query = _query(make, rules)
    given = _document(make, "input")
    return s.Case(
        tuple(modules),
        query,
        UNDEFINED if not given or choices.chance(0.01) else given,
        _document(make, "data"),
        make.sometimes("strict", 0.5),
        tuple(choices.many(lambda: _document(make, "input"), 1, 2, 0.3))
        if given and make.sometimes("earlier-inputs", 0.5)
        else (),
    )


def _exported(make: Bodies, package: tuple[str, ...]) -> list[s.Import]:
    """Renames all that is defined so far, as another package must name it."""
    if package == _PACKAGE:
        return []
    imports, prefix = make.choices.pick(
        (
            ([], ("data", *package)),
            ([s.Import(("data", *package))], package[-1:]),
            ([s.Import(("data", *package), "other")], ("other",)),
        )
    )
    for known in (make.rules, make.functions):
        known[:] = [
            named._replace(term=s.dotted(*prefix, *(s.names_of(named.term) or ()))) for named in known
        ]
    make.rules.append(Named(s.dotted(*prefix), "table"))
    return list(imports)


def _query(make: Bodies, rules: list[s.Rule]) -> s.Body:
    choices = make.choices
    package = s.dotted("data", *_PACKAGE)
    if make.sometimes("with", 0.08):
        rule_name = choices.pick([rule.name for rule in rules if not rule.params] or ["stored"])
        patched = s.dotted("data", *_PACKAGE, rule_name) if choices.chance(0.6) else make.field("num")
        return (s.Statement(package, False, (s.With(patched, make.literal("any", 0)),)),)
    if make.sometimes("unification", 0.04):
        return (s.Statement(s.Unify("=", s.extended(package, s.Var("k")), s.Var("x"))),)
    if not choices.chance(0.35):
        return s.package_query(_PACKAGE)
    last = make.rules[-1]
    rule = s.dotted("data", *_PACKAGE, *(s.names_of(last.term) or ()))
    if last.shape in PARTS and choices.chance(0.4):
        key = s.Var("k") if "unification" in make.features and choices.chance(0.5) else None
        part = s.extended(rule, key or make.field("str", "input"))
        return (s.Statement(s.Unify("=", part, s.Var("x")) if key else part),)
    return (s.Statement(rule),)


def _document(make: Bodies, root: str) -> Obj:
    """Has the fields that the policy reads. Now and then one is missing, or is of another shape."""
    document: dict[Value, Value] = {}
    for (start, *path), shape in make.fields.items():
        ticket = make.choices.below(25) if start == root else 24
        if ticket < 24:
            value = make.values.value("any" if ticket == 23 else shape)
            if path[1:]:
                siblings = document.get(path[0])
                value = Obj({**(siblings if isinstance(siblings, Obj) else {}), path[1]: value})
            document[path[0]] = value
    document.update({name: value for (start, name), value in make.pinned.items() if start == root})
    if root == "data" and make.sometimes("data", 0.06):
        document[_PACKAGE[0]] = Obj({"stored": make.values.value("any")})
    return Obj(document)


def _fault(make: Bodies, rule: s.Rule) -> list[s.Rule]:
    """A rule that one of the static checks must refuse."""
    free, one = s.Var("free"), s.Scalar(1)
    declared = s.Statement(s.Unify(":=", free, one))
    bodies = [
        [s.Statement(s.Binary(">", free, one))],
        [declared, declared],
        [s.Statement(s.Binary("==", free, one)), declared],
        [s.Statement(s.Var("bad"))],
        [s.Statement(s.dotted("data", *_PACKAGE))],
        [s.Statement(s.Binary("==", one, s.Scalar("a")))],
        [s.Statement(s.Ref(s.Array((one,)), (one,)))],
    ]
    if {"negation", "iteration"} <= make.features:
        bodies.append([s.Statement(s.Ref(s.Var("input"), (s.Var("_"),)), negated=True)])
    if "iteration" in make.features:
        bodies.append([s.Statement(s.Some((free,)))])
    if "functions" in make.features and make.choices.chance(0.15):
        return [replace(rule, params=(*rule.params, free), contains=False)]
    return [s.Rule("bad", None, tuple(make.choices.pick(bodies)))]
