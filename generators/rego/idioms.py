"""Bodies in the forms that engines optimize, and in forms that only look like them."""

from twinrun.generators.rego.bodies import Bodies
from twinrun.generators.rego.shapes import Shape
from twinrun.generators.rego.terms import WILDCARD
from twinrun.languages.rego import syntax as s


def indexable_test(make: Bodies, subject: s.Term, shape: Shape) -> list[s.Statement]:
    """A test of the subject against constants, or a near miss that an index must leave alone."""
    choices = make.choices

    def constant(part: Shape) -> s.Term:
        if choices.chance(0.2):
            return make.literal(part, 0) if part in ("num", "str") else s.Scalar(make.values.scalar("any"))
        return s.Scalar(choices.pick(("a", "b")) if part == "str" else choices.pick((1, 2)))

    if shape == "bool":
        return [s.Statement(subject, make.sometimes("negation", 0.3))]
    if shape in ("pair", "items"):
        if "unification" not in make.features:
            return [
                s.Statement(s.Binary("==", s.extended(subject, s.Scalar(choices.below(2))), constant("any")))
            ]
        parts: tuple[Shape, ...] = ("str", "num") if shape == "pair" else ("any", "any")
        items = [WILDCARD if choices.chance(0.6) else constant(part) for part in parts]
        return [s.Statement(s.Unify("=", subject, s.Array(tuple(items))))]
    test: s.Term = s.Binary("==", *choices.pick(((subject, value := constant(shape)), (value, subject))))
    if make.sometimes("iteration", 0.25):
        options = (constant(shape), constant(shape))
        test = s.Member(None, subject, s.Set(options) if make.sometimes("sets", 0.6) else s.Array(options))
    match choices.below(12):
        case 11:
            alias = make.variable(shape)
            return [s.Statement(s.Unify(":=", alias, subject)), s.Statement(s.Binary("==", alias, value))]
        case 10:
            return [s.Statement(s.Unify(":=", make.variable("bool"), test))]
        case 9 if "negation" in make.features:
            return [s.Statement(test, negated=True)]
        case 8 if "with" in make.features and (s.names_of(subject) or ("",))[0] == "input":
            return [s.Statement(test, False, (s.With(subject, constant(shape)),))]
    return [s.Statement(test)]


def grouping(make: Bodies) -> list[s.Statement]:
    """A comprehension that is evaluated for each of several keys, and that filters on the key."""
    choices = make.choices
    over: Shape = choices.pick(("rows", "pairs"))
    key_step, value_step = [s.Scalar(step) for step in (("k", "n") if over == "rows" else (0, 1))]
    domain = make.field(over)
    row = make.variable("row" if over == "rows" else "pair")
    statements = [s.Statement(s.SomeIn(None, row, domain))]
    key, number = make.variable("str"), make.variable("num")
    statements += [s.Statement(s.Unify(":=", key, s.extended(row, key_step)))]
    statements += [s.Statement(s.Unify(":=", number, s.extended(row, value_step)))]
    make.loops += 1
    outer = list(make.scope)
    other = make.variable("row" if over == "rows" else "pair")
    value: s.Term = s.extended(other, value_step)
    body = [s.Statement(s.SomeIn(None, other, domain))]
    if choices.chance(0.25):
        # A test that is the same for every solution.
        field = s.extended(row, value_step)
        body.append(s.Statement(s.Binary("==", field, s.Scalar(1)) if choices.chance(0.5) else field))
    wanted: s.Term = s.extended(row, key_step) if choices.chance(0.3) else key
    sides: list[s.Term] = choices.shuffled([s.extended(other, key_step), wanted])
    body.append(s.Statement(s.Binary("==", *sides)))
    match choices.below(8):
        case 7:
            body.append(s.Statement(s.Binary(choices.pick(("<=", "!=")), value, number)))
        case 6:
            body.append(s.Statement(s.Binary("==", value, number)))
        case 5:
            value = s.Array((value, choices.pick((key, number))))
        case 4:
            body += make.body(0, 1, 1)
    make.scope = outer
    kind: s.Collection = choices.pick(("array", "set", "array", "object"))
    group = s.Comprehension(kind, other if kind == "object" else None, value, tuple(body))
    return [*statements, s.Statement(s.Unify(":=", make.variable("any"), group))]


def join(make: Bodies) -> list[s.Statement]:
    """Stored data, matched with the input: what partial evaluation unrolls."""
    choices = make.choices
    make.loops += 1
    match choices.below(4):
        case 0:
            row = make.variable("row")
            test = s.Binary(
                "==", *choices.shuffled([s.extended(row, s.Scalar("k")), make.field("str", "input")])
            )
            return [s.Statement(s.SomeIn(None, row, make.field("rows", "data"))), s.Statement(test)]
        case 1:
            loop = s.SomeIn(
                make.variable("str"), members := make.variable("strs"), make.field("groups", "data")
            )
            return [s.Statement(loop), s.Statement(s.Member(None, make.field("str", "input"), members))]
        case 2:
            members_of = s.extended(make.field("groups", "data"), make.field("str", "input"))
            return [s.Statement(s.SomeIn(None, make.variable("str"), members_of))]
    table = make.field(choices.pick(("map", "nums")), "data")
    found = s.extended(table, make.field(choices.pick(("str", "num")), "input"))
    return [s.Statement(s.Unify(":=", make.variable("num"), found))]
