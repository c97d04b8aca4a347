"""Reduction for a user's policy. It only leaves parts out, so that a finding still reads as their own."""

from collections.abc import Iterator
from dataclasses import replace

from twinrun.generators.reduction import deletions, rewrites
from twinrun.generators.rego.node_steps import simpler_values
from twinrun.generators.rego.steps import is_printable
from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.slices import Slicer, sliced
from twinrun.languages.rego.values import UNDEFINED, Obj
from twinrun.languages.tree import nodes


def steps(case: s.Case) -> Iterator[s.Case]:
    yield from [replace(case, earlier=fewer) for fewer in deletions(case.earlier)]
    yield replace(case, data=Obj())
    yield from _narrower(case)
    for simpler in (_fewer_rules, _smaller):
        for modules in rewrites(case.modules, simpler):
            yield sliced(replace(case, modules=modules))
        for value in simpler_values(case.input) if case.input is not UNDEFINED else ():
            yield replace(case, input=value)
    for value in simpler_values(case.data):
        if isinstance(value, Obj):
            yield replace(case, data=value)
    for earlier in simpler_values(case.earlier) if case.earlier else ():
        if isinstance(earlier, tuple):
            yield replace(case, earlier=earlier)


def _narrower(case: s.Case) -> Iterator[s.Case]:
    """Asks for one rule, which may be one that the query only needed."""
    slicer = Slicer(case.modules)
    paths = [
        (*module.package, rule.name) for module in case.modules for rule in module.rules if not rule.params
    ]
    for query in (case.query, *map(s.package_query, dict.fromkeys(paths))):
        yield replace(case, modules=slicer.sliced(query), query=query)
    if case.modules:
        yield replace(case, query=s.package_query(case.modules[0].package))


def _fewer_rules(node: object) -> Iterator[s.Module]:
    if isinstance(node, s.Module):
        yield from [replace(node, rules=rules) for rules in deletions(node.rules)]


def _smaller(node: object) -> Iterator[object]:
    return (part for part in _parts(node) if all(map(is_printable, nodes(part))))


def _parts(node: object) -> Iterator[object]:
    match node:
        case s.Rule():
            yield from [replace(node, otherwise=fewer) for fewer in deletions(node.otherwise)]
            yield from [replace(node, value=x.value, body=x.body, otherwise=()) for x in node.otherwise]
            yield from [replace(node, body=body) for body in deletions(node.body)]
        case s.Else() | s.Every() | s.Comprehension():
            yield from [replace(node, body=body) for body in deletions(node.body, least=1)]
        case s.Statement():
            yield from [replace(node, modifiers=fewer) for fewer in deletions(node.modifiers)]
        case s.Array(items) | s.Set(items):
            yield from [type(node)(fewer) for fewer in deletions(items)]
        case s.Object(pairs):
            yield from [s.Object(fewer) for fewer in deletions(pairs)]
        case s.Call(_, args):
            yield from args
        case s.Template(parts):
            yield from [s.Template(fewer) for fewer in deletions(parts)]
