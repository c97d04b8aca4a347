"""What can still be said of a body when a failed step has left some of its variables without a value.

An equation that no value could satisfy refutes the body all the same. That is how a rule index skips
`input.a == [0, p]`, and how OPA finds that a number is not a comprehension without running that.
"""

from twinrun.languages.rego import core
from twinrun.reference.rego.evaluator import Env, value_of
from twinrun.reference.rego.order import type_name

# No variable's name starts with one of these.
_TYPE_OF = ":"
"""Before the name of an unknown variable, in an environment: the type that it would have had."""
_MET_BY = "?"
"""The same for the value that it was last equated with."""


def is_known(term: core.Term, env: Env) -> bool:
    return core.variables((), term)[0] <= env.keys()


def without_comprehension(failed: core.Collect, env: Env) -> list[Env]:
    """The ways on from a comprehension of which only the type is known."""
    if isinstance(failed.result, core.Bind):
        return [env | {_TYPE_OF + failed.result.name: failed.kind}]
    if core.is_pattern(failed.result) or type_name(value_of(failed.result, env)) == failed.kind:
        return [env]
    return []


def loosened(statement: core.Statement, env: Env) -> core.Statement:
    """An equation with a pattern in place of each unknown part, if those are all on one side."""
    match statement:
        case core.Lookup(result, root, path) if result:
            return core.Lookup(_blanked(result, env), root, path)
        case core.Match(result, term) if result and is_known(term, env):
            return core.Match(_blanked(result, env), term)
        case core.Match(result, term) if result and not core.is_pattern(result):
            return core.Match(_blanked(term, env), result)
    return statement


def _blanked(term: core.Term, env: Env) -> core.Term:
    if isinstance(term, core.Build) and term.kind == "array":
        return core.Build("array", tuple([_blanked(item, env) for item in term.items]))
    if is_known(term, env):
        return term
    return core.Bind(_MET_BY + (term.name if isinstance(term, core.Var) else ""))


def has_possible_types(env: Env) -> bool:
    return all(
        type_name(value) == env.get(_TYPE_OF + name.removeprefix(_MET_BY), type_name(value))
        for name, value in env.items()
        if name.startswith(_MET_BY)
    )
