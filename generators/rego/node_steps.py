"""Simpler variants of one rule, statement, term or value."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import TypeVar

from twinrun.generators.reduction import deletions
from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.notation import in_order
from twinrun.languages.rego.surface import literal
from twinrun.languages.rego.values import FALSE, TRUE, Obj, Value
from twinrun.languages.tree import nodes, rewrite

T = TypeVar("T")

_PLAIN = (s.Scalar(0), s.Scalar(1), s.Scalar("a"), s.Scalar(TRUE), s.Scalar(FALSE), s.Array(()), s.Object(()))
_VARIABLES = "xyzuvw"


def substituted(tree: T, old: s.Term, new: s.Term) -> T:
    def change(node: object) -> object:
        if isinstance(node, s.Ref) and isinstance(node.head, s.Ref):
            node = s.extended(node.head, *node.path)
        return new if node == old else node

    return rewrite(tree, change)


def simpler_node(node: object) -> Iterator[object]:
    if isinstance(node, s.Rule):
        yield from _simpler_rules(node)
    elif isinstance(node, s.Else) and node.value is not None:
        yield from [replace(node, body=body) for body in deletions(node.body, least=1)]
    elif isinstance(node, s.Statement):
        yield from _simpler_statements(node)
    elif isinstance(node, s.Every):
        yield from [replace(node, body=body) for body in deletions(node.body, least=1)]
    elif isinstance(node, s.Unify) and node.op == "=":
        yield s.Binary("==", node.left, node.right)
    elif isinstance(node, s.Term):
        yield from _simpler_terms(node)
    if isinstance(node, s.SomeIn | s.Every | s.Member) and node.key is not None:
        yield replace(node, key=None)


def _simpler_rules(rule: s.Rule) -> Iterator[s.Rule]:
    for otherwise in deletions(rule.otherwise):
        yield replace(rule, otherwise=otherwise)
    for branch in rule.otherwise:
        yield replace(rule, value=branch.value, body=branch.body, otherwise=())
    yield from _simpler_bodies(rule)
    yield replace(rule, value=None)
    yield replace(rule, contains=False, default=False, path=(), params=())
    yield replace(rule, path=rule.path[:-1])
    for step in rule.path:
        yield replace(rule, path=(), contains=False, value=step)
    for node in nodes((rule.value, rule.body)):
        if isinstance(node, s.Comprehension):
            yield replace(rule, value=node.value, body=node.body, otherwise=())
        elif isinstance(node, s.Every):
            yield replace(rule, body=(s.Statement(s.SomeIn(node.key, node.value, node.domain)), *node.body))
    used = list(dict.fromkeys([node.name for node in nodes(rule) if isinstance(node, s.Var)]))
    renaming = dict(zip([name for name in used if name[0] in _VARIABLES + "ij"], _VARIABLES, strict=False))
    if len(set(renaming.values()) | (set(used) - set(renaming))) == len(used):
        yield rewrite(rule, lambda x: s.Var(renaming.get(x.name, x.name)) if isinstance(x, s.Var) else x)


Holder = TypeVar("Holder", s.Rule, s.Comprehension)


def _simpler_bodies(holder: Holder) -> Iterator[Holder]:
    """Without some statements, or with a variable replaced by what it may stand for."""
    for body in deletions(holder.body):
        yield replace(holder, body=body)
    for index, statement in enumerate(holder.body):
        rest = replace(holder, body=holder.body[:index] + holder.body[index + 1 :])
        match statement.expression:
            case s.Unify(_, s.Var() as var, term) | s.Unify("=", term, s.Var() as var):
                yield substituted(rest, var, term)
            case s.SomeIn(None, s.Var() as var, s.Array(items) | s.Set(items)):
                yield from [substituted(rest, var, item) for item in items]
        for var in dict.fromkeys([node for node in nodes(statement) if isinstance(node, s.Var)]):
            if var.name not in ("input", "data", "_"):
                yield from [substituted(rest, var, plain) for plain in _PLAIN[:3]]


def _simpler_statements(statement: s.Statement) -> Iterator[s.Statement]:
    for modifiers in deletions(statement.modifiers):
        yield replace(statement, modifiers=modifiers)
    if statement.negated:
        yield replace(statement, negated=False)
    expression = statement.expression
    if isinstance(expression, s.Unify):
        yield from [replace(statement, expression=side) for side in (expression.right, expression.left)]
    elif isinstance(expression, s.SomeIn | s.Every):
        yield replace(statement, expression=expression.domain)
        if isinstance(expression.domain, s.Array | s.Set):
            for item in expression.domain.items:
                yield replace(statement, expression=s.Unify(":=", expression.value, item))
    if not isinstance(expression, s.Scalar):
        yield from [s.Statement(s.Scalar(TRUE)), s.Statement(s.Scalar(FALSE))]


def _simpler_terms(term: s.Term) -> Iterator[s.Term]:
    if isinstance(term, s.Var):
        return
    if isinstance(term, s.Scalar):
        yield from [literal(value) for value in simpler_values(term.value)]
        return
    yield from _PLAIN
    yield from [node for node in nodes(term) if isinstance(node, s.Term) and node is not term][:12]
    match term:
        case s.Array(items) | s.Set(items):
            yield from [type(term)(fewer) for fewer in deletions(items)]
            yield s.Array(items)
        case s.Template(parts):
            yield from [s.Template(fewer) for fewer in deletions(parts)]
        case s.Object(pairs):
            yield from [s.Object(fewer) for fewer in deletions(pairs)]
        case s.Ref(head, path):
            yield from [s.Ref(head, fewer) for fewer in deletions(path, least=1)]
        case s.Comprehension():
            yield from [simpler for simpler in _simpler_bodies(term) if simpler.body]
            yield s.Comprehension("array", None, term.value, term.body)
        case s.Binary(op, left, right):
            plainer = "+" if op in "-*/%" else "|" if op == "&" else "<" if op in ("<=", ">", ">=") else "=="
            yield from [s.Binary(plainer, left, right), s.Binary(plainer, right, left)]


def simpler_values(value: Value) -> Iterator[Value]:
    if isinstance(value, Obj):
        yield from [Obj(pairs) for pairs in deletions(tuple(value.items()))]
        for key, item in value.items():
            yield from [Obj(value | {key: simpler}) for simpler in simpler_values(item)]
    elif isinstance(value, tuple | frozenset):
        items = value if isinstance(value, tuple) else tuple(in_order(value))
        yield from [type(value)(fewer) for fewer in deletions(items)]
        for index, item in enumerate(items):
            yield item
            yield from [type(value)((*items[:index], x, *items[index + 1 :])) for x in simpler_values(item)]
    elif isinstance(value, str):
        yield from ["", "a", "b", *value[:3]]
        # A pattern or a layout is a program of its own, of which one piece may matter.
        yield from ["".join(fewer) for fewer in islice(deletions(tuple(value)), 40 * (len(value) > 2))]
    if not (isinstance(value, int) and value == 0):
        yield from (0, 1, -1)
