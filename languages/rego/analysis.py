"""All static checks, from modules and a query to the core form."""

from collections.abc import Sequence
from dataclasses import dataclass

from twinrun.languages.rego import core
from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.inference import Inference
from twinrun.languages.rego.query import as_comprehension
from twinrun.languages.rego.recursion import dependencies, name_of
from twinrun.languages.rego.resolution import Resolver
from twinrun.languages.rego.safety import Orderer
from twinrun.languages.rego.scopes import COMPILE_ERROR, STATIC_TYPE_ERROR, UNSAFE_ERROR, Globals
from twinrun.languages.rego.tokens import PARSE_ERROR
from twinrun.languages.rego.types import Type
from twinrun.languages.rego.values import TRUE, Value
from twinrun.languages.source import Position, Rejected
from twinrun.languages.tree import nodes

_ROOTS: Globals = {"input": ("input",), "data": ("data",)}
_TRUE = s.Scalar(TRUE)


@dataclass(frozen=True, slots=True)
class Checked:
    program: core.Program
    needs: dict[core.Node, list[core.Node]]
    """The nodes that each node with rules needs. It comes after all of them."""
    inference: Inference
    answer_type: Type
    """The type of each value of the query."""


class _Policy:
    """Checked modules, to which queries can be put."""

    def __init__(self, modules: tuple[s.Module, ...]) -> None:
        self.modules = modules
        self._root = core.Node(())
        self._arities: dict[tuple[Value, ...], tuple[str, int]] = {}
        self._functions: dict[str, core.Node] = {}
        self._last: tuple[s.Body, Checked] | None = None
        exported: dict[tuple[str, ...], dict[str, tuple[str, ...]]] = {}
        placed = []
        for module in modules:
            package = self._descend(self._root, module.package, module.at)
            names = exported.setdefault(module.package, dict(_ROOTS))
            names.update({rule.name: ("data", *module.package, rule.name) for rule in module.rules})
            placed.append([self._place(package, rule) for rule in module.rules])
        for module, places in zip(modules, placed, strict=True):
            known = _with_imports(exported[module.package], module)
            for rule, node in zip(module.rules, places, strict=True):
                self._define(node, rule, known, len(node.path) - len(module.package) - 1)
        for node in self._root.subtree():
            if node.kind == "object" and any(inner.kind == "function" for inner in node.subtree()):
                message = f"a function conflicts with the rule {name_of(node.path)}"
                raise Rejected(STATIC_TYPE_ERROR, message, node.rules[0].places[-1])
        unasked = core.Program(self._root, self._functions, core.Rule((), (), core.Const(TRUE), ()), True)
        self._needs = dependencies(unasked)
        self._inference = Inference(unasked)
        for node in self._needs:
            self._inference.define(node)

    def asked(self, query: s.Body) -> Checked:
        last = self._last
        if last is None or last[0] is not query:
            rule, single = self._question(query)
            program = core.Program(self._root, self._functions, rule, single)
            last = self._last = (
                query,
                Checked(program, self._needs, self._inference, self._inference.rule(rule)),
            )
        return last[1]

    def _question(self, query: s.Body) -> tuple[core.Rule, bool]:
        """The query as a rule, and whether it asks for one value. Most are a plain path, which is quick."""
        first = query[0]
        names = None if query[1:] or first.negated or first.modifiers else s.names_of(first.expression)
        if names and names[0] == "data":
            lookup = core.Lookup(core.Bind("_1"), "data", tuple(map(core.Const, names[1:])))
            return core.Rule((), (), core.Var("_1"), (lookup,), places=(first.at, first.at)), True
        values, single = as_comprehension(query)
        try:
            return self._branch(_ROOTS, (), values.body, [values.value], first.at), single
        except Rejected as error:
            raise self._with_full_name(error, query) from None

    def _with_full_name(self, error: Rejected, query: s.Body) -> Rejected:
        """A query stands outside every package, where the bare name of a rule is a variable."""
        if error.kind != UNSAFE_ERROR:
            return error
        used = {part.name for part in nodes(query) if isinstance(part, s.Var) and part.at == error.position}
        for module in self.modules:
            for name in used.intersection([rule.name for rule in module.rules]):
                hint = f"; the rule is {name_of((*module.package, name))}"
                return Rejected(error.kind, error.message + hint, error.position)
        return error

    def _descend(self, node: core.Node, path: Sequence[Value], at: Position | None) -> core.Node:
        for step in path:
            if node.kind not in ("package", "object"):
                raise Rejected(STATIC_TYPE_ERROR, f"this conflicts with the rule {name_of(node.path)}", at)
            if step not in node.children:
                node.children[step] = core.Node((*node.path, step))
            node = node.children[step]
        return node

    def _place(self, package: core.Node, rule: s.Rule) -> core.Node:
        """The node that a rule defines: the one at the constant part of its head."""
        path: list[Value] = [rule.name]
        for step in rule.path:
            if not isinstance(step, s.Scalar):
                break
            path.append(step.value)
        varies = len(path) <= len(rule.path)
        _check_head(rule, varies)
        node = self._descend(package, path, rule.at)
        kind: core.Kind = (
            "function" if rule.params else "object" if varies else "set" if rule.contains else "complete"
        )
        clash = node.kind not in ("package", kind) or (node.children and kind != "object")
        if kind == "function":
            name, arity = self._arities.setdefault(
                ("data", *node.path), (name_of(node.path), len(rule.params))
            )
            self._functions[name] = node
            clash = clash or arity != len(rule.params)
        if clash:
            raise Rejected(
                STATIC_TYPE_ERROR, f"this conflicts with another rule for {name_of(node.path)}", rule.at
            )
        node.kind = kind
        return node

    def _define(self, node: core.Node, rule: s.Rule, known: Globals, fixed: int) -> None:
        otherwise = [
            self._branch(known, rule.params, branch.body, [branch.value or _TRUE], rule.at)
            for branch in rule.otherwise
        ]
        head = [*rule.path[fixed:], rule.value or _TRUE]
        defined = self._branch(known, rule.params, rule.body, head, rule.at, rule.contains, tuple(otherwise))
        if node.rules and node.rules[0].contains != rule.contains:
            raise Rejected(
                STATIC_TYPE_ERROR, f"this conflicts with another rule for {name_of(node.path)}", rule.at
            )
        if not rule.default:
            node.rules.append(defined)
        elif node.default is None:
            node.default = defined
        else:
            raise Rejected(STATIC_TYPE_ERROR, f"{name_of(node.path)} already has a default", rule.at)

    def _branch(
        self,
        known: Globals,
        params: Sequence[s.Term],
        body: s.Body,
        head: Sequence[s.Term],
        at: Position | None,
        contains: bool = False,
        otherwise: tuple[core.Rule, ...] = (),
    ) -> core.Rule:
        resolver = Resolver(known, self._arities, self._root, at)
        operands, block = resolver.rule(params, body, head)
        orderer = Orderer(resolver.scopes, set(), block.names, at)
        patterns = orderer.parameters(operands) if operands else ()
        statements, terms = orderer.block(block)
        return core.Rule(
            patterns, terms[:-1], terms[-1], statements, contains, otherwise, (*orderer.places, at)
        )


def _check_head(rule: s.Rule, varies: bool) -> None:
    if rule.name in _ROOTS:
        raise Rejected(COMPILE_ERROR, f"a rule must not shadow {rule.name}", rule.at)
    if varies and (rule.params or rule.default or rule.otherwise):
        raise Rejected(
            PARSE_ERROR, "a function, a default or a rule with `else` needs a constant path", rule.at
        )
    if rule.contains and rule.otherwise:
        raise Rejected(PARSE_ERROR, "`else` cannot follow `contains`", rule.at)
    if rule.default:
        if not all(isinstance(param, s.Var) for param in rule.params):
            raise Rejected(PARSE_ERROR, "the parameters of a default must be variables", rule.at)
        if rule.value is None or not _is_literal(rule.value):
            raise Rejected(PARSE_ERROR, "a default cannot hold a variable, a reference or a call", rule.at)


def _is_literal(term: s.Term) -> bool:
    if isinstance(term, s.Array | s.Set):
        return all([_is_literal(item) for item in term.items])
    if isinstance(term, s.Object):
        return all([_is_literal(part) for pair in term.pairs for part in pair])
    return isinstance(term, s.Scalar | s.Comprehension)


def _with_imports(exported: Globals, module: s.Module) -> Globals:
    imported: dict[str, tuple[str, ...]] = {}
    for item in module.imports:
        name = item.alias or item.path[-1]
        if name in imported or (name in _ROOTS and item.path != (name,)):
            raise Rejected(COMPILE_ERROR, f"this import must not shadow {name}", item.at)
        imported[name] = item.path
    return {**exported, **imported} if imported else exported


_recent: list[_Policy] = []
_refused: list[tuple[tuple[s.Module, ...], Rejected]] = []


def analyse(case: s.Case) -> Checked:
    """Raises `Rejected` or `Unsupported`. Asked about the same objects again, it gives the same result."""
    for policy in _recent:
        if policy.modules is case.modules:
            return policy.asked(case.query)
    for modules, error in _refused:
        if modules is case.modules:
            raise error.with_traceback(None)
    try:
        policy = _Policy(case.modules)
    except Rejected as error:
        _refused[:] = [(case.modules, error)]
        raise
    _recent[:] = [policy, *_recent[:1]]
    return policy.asked(case.query)
