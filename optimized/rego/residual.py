"""The residual policy: what partial evaluation leaves of a case, as a case that any engine can run."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

from twinrun.languages.context import Context
from twinrun.languages.nesting import headroom
from twinrun.languages.outcome import Unsupported
from twinrun.languages.rego import core
from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.analysis import analyse
from twinrun.languages.rego.recursion import needed_by
from twinrun.languages.rego.values import Obj, Value
from twinrun.languages.source import Rejected
from twinrun.optimized.rego.lifting import lifted_default, lifted_rule
from twinrun.optimized.rego.partial_evaluation import NEVER, Specializer
from twinrun.optimized.rego.type_erasure import erased

_Rules = dict[core.Node, Sequence[core.Rule]]


def residual(case: s.Case, context: Context) -> s.Case:
    """Has the rules that the query still needs, and only the stored data that they still read."""
    checked = analyse(case)
    program = checked.program
    specializer = Specializer(checked, case, context.without, context.fired)
    rules: _Rules = {}
    bodies = [program.query.body]
    with headroom(core.FRAMES):
        for body in bodies:
            for node in _needed(program, body):
                if node not in rules:
                    rules[node] = specializer.rules(node)
                    bodies += [branch.body for branch in replace(node, rules=[*rules[node]]).branches()]
    data = _still_read(case.data, bodies)
    plain = replace(case, modules=_modules(case, program, rules, None), data=data)
    with suppress(Rejected):
        analyse(plain)
        return plain
    # A folded value has a type of its own, which may not suit its place, where `data` suited any.
    taken = specializer.mocked | {rule.name for module in case.modules for rule in module.rules}
    if (veil := next((name for name in ("max", "min") if name not in taken), None)) is None:
        raise Unsupported("residual", "this residual policy needs max or min, and the policy replaces both")
    return replace(plain, modules=_modules(case, program, rules, veil))


def _needed(program: core.Program, body: core.Body) -> list[core.Node]:
    """A function that is only ever replaced must still exist."""
    changes = [change for x in core.statements(body) if isinstance(x, core.With) for change in x.changes]
    mocked = [program.functions.get(change.function) for change in changes if isinstance(change, core.Mock)]
    return [*needed_by(program, body), *filter(None, mocked)]


def _modules(case: s.Case, program: core.Program, rules: _Rules, veil: str | None) -> tuple[s.Module, ...]:
    packages: dict[core.Path, list[s.Rule]] = {module.package: [] for module in case.modules}
    homes = {(*module.package, rule.name) for module in case.modules for rule in module.rules}
    names = {home[-1] for home in homes}
    for node in program.root.subtree():
        if node in rules:
            depth = max(depth for depth in range(len(node.path)) if node.path[: depth + 1] in homes)
            head, written = node.path[depth:], packages[node.path[:depth]]
            if node.default:
                written.append(lifted_default(head, node.default, program, names))
            for rule in rules[node] or ([] if node.default and not veil else [_placeholder(node)]):
                written.append(lifted_rule(head, erased(rule, veil) if veil else rule, program, names))
    return tuple([s.Module(tuple(map(str, package)), (), tuple(own)) for package, own in packages.items()])


def _placeholder(node: core.Node) -> core.Rule:
    """A name whose rules are all refuted still has a kind: an empty set is not undefined."""
    own, anything = node.branches()[0], core.Var("input")
    params = tuple([core.Bind("_") for _ in own.params])
    return core.Rule(params, (anything,) * len(own.keys), anything, NEVER, own.contains)


def _still_read(data: Obj, bodies: Iterable[core.Body]) -> Obj:
    paths = [
        statement.path
        for body in bodies
        for statement in core.statements(body)
        if isinstance(statement, core.Lookup) and statement.root == "data"
    ]
    kept = _pruned(data, paths)
    assert isinstance(kept, Obj)
    return kept


def _pruned(stored: Value, paths: list[tuple[core.Term, ...]]) -> Value:
    if not isinstance(stored, Obj):
        return stored
    below: dict[str, list[tuple[core.Term, ...]]] = {}
    for path in paths:
        if not (path and isinstance(path[0], core.Const) and isinstance(path[0].value, str)):
            return stored
        below.setdefault(path[0].value, []).append(path[1:])
    return Obj({key: _pruned(stored[key], rest) for key, rest in below.items() if key in stored})
