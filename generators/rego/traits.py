"""Marks that are finer than features, by which findings with different causes are told apart."""

from collections.abc import Iterator

from twinrun.generators.rego.features import FEATURE_OF_BUILTIN
from twinrun.languages.outcome import Stop
from twinrun.languages.rego import core
from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.analysis import analyse
from twinrun.languages.rego.signatures import SIGNATURES
from twinrun.languages.tree import nodes

_ORDERING = ("<", "<=", ">", ">=", "sort", "min", "max")


def traits(case: s.Case) -> frozenset[str]:
    """The builtins and operators of a case, and forms that engines are known to treat apart."""
    found = {trait for node in nodes((case.modules, case.query)) for trait in _traits_of(node)}
    return frozenset(found | {"package as a value"} if _reads_a_package(case) else found)


def _traits_of(node: object) -> Iterator[str]:
    match node:
        case s.Call(("strings", "replace_n"), (s.Object(pairs), *_)) if s.Scalar("") in dict(pairs):
            yield from ("strings.replace_n", "empty pattern")
        case s.Call(function, _) if (name := ".".join(function)) in SIGNATURES:
            yield "is_*" if name.startswith("is_") else "order" if name in _ORDERING else name
        case s.Binary(op, _, _):
            yield op if op in FEATURE_OF_BUILTIN else "order" if op in _ORDERING else "equality"
        case s.Member():
            yield "in"
        case s.With(s.Var() | s.Ref() as target, s.Var() | s.Ref()) if _root(target) not in ("input", "data"):
            yield "replaced by a name"
        case s.Statement(s.Scalar(), negated=True):
            yield "negated constant"
        case s.Statement(s.Scalar(), False, (_, *_)):
            yield "constant under with"
        case s.Set(items) if any(isinstance(part, s.Var) for part in nodes(items)):
            yield "set of variables"
        case s.Object(pairs) if len({key for key, _ in pairs}) < len(pairs):
            yield "repeated key"
        case s.Object(pairs) if pairs[1:] and not all(isinstance(key, s.Scalar) for key, _ in pairs):
            yield "computed key"
        case s.Rule(value=value, path=path, params=params):
            calls = [part for part in nodes((value, path)) if isinstance(part, s.Call)]
            if any(".".join(call.function) not in SIGNATURES for call in calls):
                yield "function in a head"
            inner = [part for part in nodes(node) if params and isinstance(part, s.Comprehension)]
            if any(isinstance(part, s.Var) and part in nodes(params) for part in nodes(inner)):
                yield "captured parameter"


def _root(reference: s.Term) -> str:
    return (s.names_of(reference) or ("",))[0]


def _reads_a_package(case: s.Case) -> bool:
    """Other than by the default query."""
    try:
        program = analyse(case).program
    except Stop:
        return False
    rules = [rule for node in program.root.subtree() for rule in node.branches()]
    if not case.modules or case.query != s.package_query(case.modules[0].package):
        rules.append(program.query)
    return any(
        isinstance(statement, core.Lookup)
        and statement.root == "data"
        and _is_package(program, statement.path)
        for rule in rules
        for statement in core.statements(rule.body)
    )


def _is_package(program: core.Program, path: tuple[core.Term, ...]) -> bool:
    """Whether the names that a path starts with lead to a package."""
    node = program.root
    for step in path:
        if not (isinstance(step, core.Const) and isinstance(step.value, str)):
            break
        if step.value not in node.children:
            return False
        node = node.children[step.value]
    return node.kind == "package"
