"""Simpler variants of a case, boldest first."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from twinrun.generators.reduction import deletions, rewrites
from twinrun.generators.rego.node_steps import simpler_node, simpler_values, substituted
from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.surface import literal
from twinrun.languages.rego.values import TRUE, UNDEFINED, MaybeValue, Obj, Value
from twinrun.languages.tree import nodes, rewrite


def steps(case: s.Case) -> Iterator[s.Case]:
    return (step for step in _candidates(case) if all(map(is_printable, nodes((step.modules, step.query)))))


def is_printable(node: object) -> bool:
    """A step may have put a term where the syntax has no room for it."""
    match node:
        case s.Ref(head, _):
            return not isinstance(head, s.Scalar | s.Binary | s.Member | s.Ref | s.Template)
        case s.Template(parts):
            return all(
                isinstance(x, str) or (isinstance(x.expression, s.Term) and not x.negated) for x in parts
            )
        case s.Some(names):
            return all(isinstance(name, s.Var) for name in names)
        case s.Every(key, value, _, _):
            return isinstance(key, s.Var | None) and isinstance(value, s.Var)
        case s.With(target, _) | s.SomeIn(_, target, _):
            return not isinstance(target, s.Binary | s.Member)
        case s.Rule():
            bodies = [node.body, *[branch.body for branch in node.otherwise]]
            return all(bodies[:-1]) and bool(node.value or (node.body and not node.contains))
    return True


def _candidates(case: s.Case) -> Iterator[s.Case]:
    yield replace(case, data=Obj())
    yield replace(case, input=UNDEFINED)
    yield from [replace(case, earlier=fewer) for fewer in deletions(case.earlier)]
    for modules in deletions(case.modules, least=1):
        yield replace(case, modules=modules)
    yield from _simpler_queries(case)
    if case.strict:
        yield replace(case, strict=False)
    for modules in rewrites(case.modules, _smaller_module):
        yield replace(case, modules=modules)
    yield from _merged_modules(case)
    yield from _lone_terms(case)
    for modules in rewrites(case.modules, simpler_node):
        yield replace(case, modules=modules)
    yield from _inlined_documents(case)
    if case.input is not UNDEFINED:
        for value in simpler_values(case.input):
            yield replace(case, input=value)
    for value in simpler_values(case.data):
        if isinstance(value, Obj):
            yield replace(case, data=value)
    for earlier in simpler_values(case.earlier) if case.earlier else ():
        if isinstance(earlier, tuple):
            yield replace(case, earlier=earlier)
    yield from _renamed_rules(case)


def _simpler_queries(case: s.Case) -> Iterator[s.Case]:
    """The default query is the simplest: it needs no line of its own."""
    for module in case.modules:
        others = tuple([other for other in case.modules if other is not module])
        yield replace(case, modules=(module, *others), query=s.package_query(module.package))
        yield replace(case, modules=(replace(module, package=("t",)),), query=s.package_query(("t",)))
        asking = replace(module, rules=(*module.rules, s.Rule("asked", None, case.query)))
        yield replace(case, modules=(asking, *others), query=s.package_query(module.package))
    for query in deletions(case.query, least=1):
        yield replace(case, query=query)
    for query in rewrites(case.query, simpler_node):
        yield replace(case, query=query)


def _merged_modules(case: s.Case) -> Iterator[s.Case]:
    if len(case.modules) == 2:
        first, second = case.modules
        prefixes = [("data", *second.package), *[(item.alias or item.path[-1],) for item in first.imports]]

        def local(node: object) -> object:
            for prefix in prefixes:
                if isinstance(node, s.Call) and node.function[: len(prefix)] == prefix:
                    return replace(node, function=node.function[len(prefix) :])
                if isinstance(node, s.Ref) and len(node.path) >= len(prefix):
                    names = s.names_of(s.Ref(node.head, node.path[: len(prefix)]))
                    if names and names[:-1] == prefix and names[-1].isidentifier():
                        rest = node.path[len(prefix) :]
                        return s.Ref(s.Var(names[-1]), rest) if rest else s.Var(names[-1])
            return node

        yield replace(
            case, modules=(s.Module(first.package, (), rewrite(first.rules, local) + second.rules),)
        )


def _lone_terms(case: s.Case) -> Iterator[s.Case]:
    """A policy of one rule, whose value is a term from anywhere in the old one."""
    for node in nodes((case.modules, case.query)):
        if isinstance(node, s.Term) and not isinstance(node, s.Scalar | s.Var):
            module = s.Module(("t",), (), (s.Rule("p", node),))
            yield replace(case, modules=(module,), query=s.package_query(("t",)))


def _inlined_documents(case: s.Case) -> Iterator[s.Case]:
    """A field of the input or the data moves into the policy."""
    for root, document in (("input", case.input), ("data", case.data)):
        if isinstance(document, Obj):
            for key, value in document.items():
                rest = Obj({other: item for other, item in document.items() if other != key})

                def change(node: object, key: Value = key, value: Value = value, root: str = root) -> object:
                    if isinstance(node, s.Ref) and node.head == s.Var(root) and node.path[0] == literal(key):
                        found = _followed(value, node.path[1:])
                        return node if found is None else found
                    return node

                moved = replace(case, modules=rewrite(case.modules, change))
                yield replace(moved, data=rest) if root == "data" else replace(moved, input=rest or UNDEFINED)


def _followed(value: MaybeValue, path: tuple[s.Term, ...]) -> s.Term | None:
    while path and isinstance(value, Obj) and isinstance(path[0], s.Scalar):
        value, path = value.get(path[0].value, UNDEFINED), path[1:]
    if value is UNDEFINED or (path and not isinstance(value, tuple | frozenset | Obj)):
        return None
    return s.Ref(literal(value), path) if path else literal(value)


def _renamed_rules(case: s.Case) -> Iterator[s.Case]:
    names = list(dict.fromkeys([rule.name for module in case.modules for rule in module.rules]))
    renaming = dict(zip(names, "pqrfgh", strict=False))

    def change(node: object) -> object:
        if isinstance(node, s.Rule | s.Var):
            return replace(node, name=renaming.get(node.name, node.name))
        if isinstance(node, s.Call):
            return replace(
                node, function=(renaming.get(node.function[0], node.function[0]), *node.function[1:])
            )
        return node

    yield replace(case, modules=rewrite(case.modules, change))


def _smaller_module(node: object) -> Iterator[s.Module]:
    if not isinstance(node, s.Module):
        return
    for rules in deletions(node.rules):
        yield replace(node, rules=rules)
    for imports in deletions(node.imports):
        yield replace(node, imports=imports)
    for rule in node.rules:
        others = tuple([other for other in node.rules if other is not rule])
        if rule.params:
            yield replace(node, rules=rewrite(others, partial(_unfolded, rule)))
        elif rule.value is not None and not rule.contains:
            yield replace(node, rules=substituted(others, s.Var(rule.name), rule.value))
        if rule.path and isinstance(rule.path[0], s.Scalar):
            yield rewrite(node, partial(_undotted, rule))


def _unfolded(function: s.Rule, node: object) -> object:
    """The function's value in place of a call to it."""
    if not (isinstance(node, s.Call) and node.function == (function.name,)):
        return node
    value = function.value or s.Scalar(TRUE)
    for param, arg in zip(function.params, node.args, strict=False):
        value = substituted(value, param, arg)
    return value


def _undotted(rule: s.Rule, node: object) -> object:
    step = rule.path[0]
    if isinstance(node, s.Rule) and node.name == rule.name and node.path[:1] == (step,):
        return replace(node, path=node.path[1:])
    if isinstance(node, s.Ref) and node.head == s.Var(rule.name) and node.path[0] == step:
        return s.Ref(node.head, node.path[1:]) if node.path[1:] else node.head
    if isinstance(node, s.Call) and node.function[0] == rule.name and node.function[1:]:
        return replace(node, function=(rule.name, *node.function[2:]))
    return node
