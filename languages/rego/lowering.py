"""From modules and a query to the core form, with the checks that each rule needs on the way."""

from collections import ChainMap
from collections.abc import Sequence

from twinrun.languages.rego import core
from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.functions import Function, Functions, Unknown
from twinrun.languages.rego.recursion import name_of
from twinrun.languages.rego.resolution import Resolver
from twinrun.languages.rego.safety import Orderer
from twinrun.languages.rego.scopes import COMPILE_ERROR, STATIC_TYPE_ERROR, Globals
from twinrun.languages.rego.tokens import PARSE_ERROR
from twinrun.languages.rego.values import TRUE, Value
from twinrun.languages.source import Position, Rejected

_ROOTS: Globals = {"input": ("input",), "data": ("data",)}
_TRUE = s.Scalar(TRUE)
_FEW_NAMES = 200


class Lowered:
    """The tree of the rules of some modules."""

    def __init__(self, modules: Sequence[s.Module]) -> None:
        self.root = core.Node(())
        self.functions: dict[str, core.Node] = {}
        self.names = Functions()
        self.unknown: dict[core.Node | None, list[Unknown]] = {}
        """By the node whose rules use them. None stands for the last query."""
        self.called: list[tuple[core.Node, s.Call]] = []
        self._owner: core.Node | None = None
        exported: dict[tuple[str, ...], dict[str, tuple[str, ...]]] = {}
        placed = []
        for module in modules:
            package = self._descend(self.root, module.package, module.at)
            names = exported.setdefault(module.package, dict(_ROOTS))
            names.update({rule.name: ("data", *module.package, rule.name) for rule in module.rules})
            placed.append([self._place(package, rule) for rule in module.rules])
        for module, places in zip(modules, placed, strict=True):
            known = _with_imports(exported[module.package], module)
            for rule, self._owner in zip(module.rules, places, strict=True):
                self._define(self._owner, rule, known, len(self._owner.path) - len(module.package) - 1)
        self._owner = None

    def question(self, values: s.Comprehension, at: Position | None) -> core.Rule:
        """The rule that has the values of a query."""
        self.unknown.pop(None, None)
        return self._branch(_ROOTS, (), values.body, [values.value], at)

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
            name, arity = self.names.defined.setdefault(
                ("data", *node.path), Function(name_of(node.path), len(rule.params))
            )
            self.functions[name] = node
            clash = clash or arity != len(rule.params)
        if clash:
            raise Rejected(
                STATIC_TYPE_ERROR, f"this conflicts with another rule for {name_of(node.path)}", rule.at
            )
        node.kind = kind
        return node

    def _define(self, node: core.Node, rule: s.Rule, known: Globals, fixed: int) -> None:
        otherwise = [
            self._branch(known, rule.params, branch.body, [branch.value or _TRUE], branch.at or rule.at)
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
        resolver = Resolver(known, self.names, self.root, at)
        operands, block = resolver.rule(params, body, head)
        self.called += resolver.called
        if resolver.unknown:
            self.unknown.setdefault(self._owner, []).extend(resolver.unknown)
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
    return isinstance(term, s.Scalar | s.Comprehension | s.Template)


def _with_imports(exported: dict[str, tuple[str, ...]], module: s.Module) -> Globals:
    imported: dict[str, tuple[str, ...]] = {}
    for item in module.imports:
        name = item.alias or item.path[-1]
        if name in imported or (name in _ROOTS and item.path != (name,)):
            raise Rejected(COMPILE_ERROR, f"this import must not shadow {name}", item.at)
        imported[name] = item.path
    if len(exported) > _FEW_NAMES:
        # A copy for each module of a large package would take quadratic time.
        return ChainMap(imported, exported) if imported else exported
    return exported | imported
