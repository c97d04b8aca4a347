"""Rules with template strings, and with builtins that only a host has."""

from twinrun.generators.rego.bodies import Bodies
from twinrun.generators.rego.terms import Named
from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.values import FALSE

_HOST_BUILTINS = (("io", "jwt", "decode"), ("crypto", "x509", "parse_certificates"))
"""They are pure, so that even an engine which wrongly calls one does no harm."""


def templates(make: Bodies, name: str) -> list[s.Rule]:
    make.start_rule()
    body = tuple(make.body(1, 0, 2))
    template = _template(make, nests=True)
    make.rules.append(Named(s.Var(name), "any"))
    if make.choices.chance(0.25):
        test = s.Binary(make.choices.pick(("==", "!=", "<")), template, make.leaf("str"))
        return [s.Rule(name, None, (*body, s.Statement(test, make.sometimes("negation", 0.5))))]
    if "partial-sets" in make.features and (make.loops or make.choices.chance(0.3)):
        return [s.Rule(name, template, body, contains=True)]
    return [s.Rule(name, template, body)]


def _template(make: Bodies, nests: bool) -> s.Template:
    choices = make.choices
    parts: list[str | s.Statement] = []
    for _ in range(choices.between(1, 3)):
        if text := choices.pick(("", " ", "{", "}", "$", "%v", make.values.string())):
            parts.append(text)
        term = _template(make, nests=False) if nests and choices.chance(0.1) else make.term("any", 1)
        patch = (s.With(make.field("num", "input"), s.Scalar(7)),) if make.sometimes("with", 0.1) else ()
        parts.append(s.Statement(term, False, patch))
    return s.Template((*parts, *["."] * choices.below(2)))


def host_call(make: Bodies, name: str) -> list[s.Rule]:
    """The call is replaced, or stands after a statement that fails."""
    make.start_rule()
    function = make.choices.pick(_HOST_BUILTINS)
    result = s.Var("x")
    call = s.Unify(":=", result, s.Call(function, (make.field("str"),)))
    make.rules.append(Named(s.Var(name), "any"))
    if make.sometimes("with", 0.7):
        mock = s.With(s.dotted(*function), make.literal("any", 0))
        return [s.Rule(name, result, (s.Statement(call, False, (mock,)),))]
    never = s.Rule(name, result, (s.Statement(s.Scalar(FALSE)), s.Statement(call)))
    return [never, s.Rule(name, make.leaf("any"))]
