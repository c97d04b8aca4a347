"""What a statement may do, as far as its form tells."""

from collections.abc import Set

from twinrun.languages.rego import core
from twinrun.languages.rego.signatures import WALK
from twinrun.optimized.rego.builtins import BUILTINS

_CHEAP_BUILTINS = {
    "equal", "neq", "lt", "lte", "gt", "gte", "plus", "mul",
    "count", "lower", "upper", "startswith", "endswith", "object.get",
}  # fmt: skip


def iterates(statement: core.Statement) -> bool:
    """Whether it can have several solutions."""
    if isinstance(statement, core.With):
        return any(map(iterates, statement.body))
    if isinstance(statement, core.Call):
        return statement.function == WALK
    return isinstance(statement, core.Lookup) and any(map(core.is_pattern, statement.path))


def outputs(statement: core.Statement) -> set[str]:
    """The variables that it binds for the statements after it."""
    if isinstance(statement, core.With):
        return {name for inner in statement.body for name in outputs(inner)}
    if isinstance(statement, (core.Not, core.Every)):
        return set()
    path = statement.path if isinstance(statement, core.Lookup) else ()
    patterns = path if statement.result is None else (*path, statement.result)
    return core.variables((), *patterns)[1]


def may_fail(statement: core.Statement, strict: bool, mocked: Set[str]) -> bool:
    """Whether it can end in an error. Any rule or function can, by a conflict."""
    for part in core.statements((statement,)):
        if isinstance(part, core.Call):
            builtin = BUILTINS.get(part.function)
            if builtin is None or part.function in mocked or (strict and builtin.operands):
                return True
        elif (isinstance(part, core.Lookup) and part.root == "data") or (
            isinstance(part, core.Collect) and part.kind == "object"
        ):
            return True
    return False


def is_cheap(statement: core.Statement) -> bool:
    """Whether it takes a few steps, however large the documents are."""
    if isinstance(statement, core.Not):
        return all(map(is_cheap, statement.body))
    if isinstance(statement, core.Call):
        return statement.function in _CHEAP_BUILTINS
    return isinstance(statement, (core.Match, core.Lookup)) and not iterates(statement)
