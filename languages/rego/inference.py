"""Type inference. It refuses what OPA refuses: a mismatch that is visible in the text."""

from contextlib import suppress
from functools import reduce

from twinrun.languages.rego import core
from twinrun.languages.rego import types as t
from twinrun.languages.rego.notation import show_value
from twinrun.languages.rego.recursion import name_of
from twinrun.languages.rego.scopes import STATIC_TYPE_ERROR
from twinrun.languages.rego.signatures import SIGNATURES, Signature
from twinrun.languages.rego.types import ANY, Type
from twinrun.languages.rego.values import Obj
from twinrun.languages.source import Rejected


class _Mismatch(Exception):
    pass


def _keys(package: core.Node) -> Type:
    """Stored data may add any string to the keys that rules give. OPA's checker overlooks the key null."""
    others = [t.type_of(key) for key in package.children if not isinstance(key, str | None)]
    return t.union([t.STRING, *others]) or ANY


class Inference:
    """The types of a program's rules. Give it each node after those that the node needs."""

    def __init__(self, program: core.Program) -> None:
        self._root = program.root
        self._types: dict[core.Node, Type] = {}
        self._functions = program.functions
        self._signatures: dict[core.Node, Signature] = {}
        self._variables: dict[str, Type] = {}
        self._replaced: dict[core.Path, Type] = {}
        """The paths under `data` that an enclosing `with` replaces, and the types of their values."""
        self.arguments: list[tuple[str, Type, Type]] = []
        """For each argument of a call: the function, the type given, and the type wanted."""
        self.trusts_keys = False
        """Whether it took a computed key of an object to differ from the written ones, as OPA's does."""

    def define(self, node: core.Node) -> None:
        results, params = [], []
        for branch in node.branches():
            results.append(self.rule(branch))
            params.append([self._type(param) or ANY for param in branch.params])
        partial = node.kind in ("set", "object")
        result = reduce(t.joined, dict.fromkeys(results)) if partial else t.union(results) or ANY
        if node.kind == "function":
            columns = tuple([t.union(column) or ANY for column in zip(*params, strict=True)])
            self._signatures[node] = Signature(columns, result)
        else:
            self._types[node] = t.bounded(result) if partial else result

    def rule(self, rule: core.Rule) -> Type:
        """The type of the document that this rule contributes to, as far as this rule goes."""
        self._variables = {}
        for statement, place in zip(rule.body, rule.places, strict=False):
            try:
                self._statement(statement)
            except _Mismatch as mismatch:
                raise Rejected(STATIC_TYPE_ERROR, str(mismatch), place) from None
        for param in rule.params:
            self._default_to_any(param)
        result = self._type(rule.value) or ANY
        if rule.contains:
            result = t.SetOf(result)
        for key in reversed(rule.keys):
            result = t.ObjectOf((), self._type(key) or ANY, result)
        return result

    def document(self, node: core.Node) -> Type:
        if node.kind != "package":
            inside = [inner for inner in node.subtree() if inner.rules or inner.default]
            return reduce(t.joined, [self._part(node, inner) for inner in inside])
        fields = [
            (key, self.document(child)) for key, child in node.children.items() if child.kind != "function"
        ]
        return t.ObjectOf(tuple(fields), t.STRING, ANY)

    def _part(self, whole: core.Node, inner: core.Node) -> Type:
        """The type that the rules at a node give to an object that holds it."""
        found = self._types.get(inner, ANY)
        for key in reversed(inner.path[len(whole.path) :]):
            found = t.ObjectOf((), t.type_of(key), found)
        return found

    def _statement(self, statement: core.Statement) -> None:
        if isinstance(statement, core.Lookup):
            self._result(statement.result, self._lookup(statement))
        elif isinstance(statement, core.Call):
            self._call(statement)
        elif isinstance(statement, core.Match):
            if statement.result is not None:
                self._equate(statement.result, statement.term)
        elif isinstance(statement, (core.Collect, core.Every)):
            self._nested(statement)
        else:
            replaced = self._replaced
            if isinstance(statement, core.With):
                patches = [change for change in statement.changes if isinstance(change, core.Patch)]
                self._replaced = replaced | {
                    patch.path: self._type(patch.value) or ANY for patch in patches if patch.root == "data"
                }
            for inner in statement.body:
                self._statement(inner)
            self._replaced = replaced

    def _nested(self, statement: core.Collect | core.Every) -> None:
        """What a closure learns about the variables around it stays inside it."""
        outer = self._variables
        self._variables = dict(outer)
        if isinstance(statement, core.Every):
            self._variables |= {statement.key.name: ANY, statement.value.name: ANY}
        # OPA reports no mismatch in the body of `every`.
        ignored = (_Mismatch,) if isinstance(statement, core.Every) else ()
        replaced = self._replaced
        for inner in statement.body:
            with suppress(*ignored):
                self._statement(inner)
            self._replaced = replaced
        head = (
            [self._type(term) or ANY for term in statement.head]
            if isinstance(statement, core.Collect)
            else []
        )
        self._variables = outer
        if isinstance(statement, core.Collect):
            if statement.kind == "object":
                self._result(statement.result, t.bounded(t.ObjectOf((), head[0], head[1])))
            else:
                self._result(
                    statement.result, t.SetOf(*head) if statement.kind == "set" else t.ArrayOf((), *head)
                )

    def _call(self, call: core.Call) -> None:
        node = self._functions.get(call.function)
        if node and self._is_overlaid(node.path):
            raise _Mismatch(f"undefined function {call.function}: `with` replaces its package")
        signature = self._signatures[node] if node else SIGNATURES.get(call.function)
        if signature is None:
            signature = Signature(
                (ANY,) * len(call.args), t.STRING if call.function == core.TEMPLATE else ANY
            )
        for number, (arg, wanted) in enumerate(zip(call.args, signature.params, strict=True), 1):
            self.arguments.append((call.function, self._type(arg) or ANY, wanted))
            if not self._fits(arg, wanted):
                given = t.show_type(self._type(arg))
                raise _Mismatch(
                    f"argument {number} of {call.function} must be {t.show_type(wanted)}, not {given}"
                )
        self._result(call.result, signature.result)

    def _is_overlaid(self, function: core.Path) -> bool:
        """Whether the type of a `with`'s value shows something in the function's place."""
        for path, value in self._replaced.items():
            found = value if value is not ANY and function[: len(path)] == path else None
            for key in function[len(path) :]:
                found = found and t.select(found, key)
            if found:
                return True
        return False

    def _result(self, pattern: core.Term | None, given: Type) -> None:
        if pattern is None:
            return
        known = self._type(pattern)
        if not (t.overlap(known, given) if known else self._fits(pattern, given)):
            raise _Mismatch(
                f"{t.show_type(known) if known else 'this pattern'} can never equal {t.show_type(given)}"
            )

    def _equate(self, left: core.Term, right: core.Term) -> None:
        if (known := self._type(right)) is not None:
            self._result(left, known)
        elif (known := self._type(left)) is not None:
            self._result(right, known)
        else:
            shaped = left if isinstance(left, core.Build) else right
            self._default_to_any(shaped)
            self._equate(left, right)

    def _default_to_any(self, term: core.Term) -> None:
        if isinstance(term, core.Build):
            for item in term.items:
                self._default_to_any(item)
        elif not isinstance(term, core.Const):
            self._variables.setdefault(term.name, ANY)

    def _lookup(self, lookup: core.Lookup) -> Type:
        path = lookup.path
        current: Type = ANY
        if lookup.root == "data":
            current, path = self._virtual(path)
        elif not isinstance(lookup.root, str):
            self._default_to_any(lookup.root)
            current = self._type(lookup.root) or ANY
        for step in path:
            if isinstance(step, core.Const) and not isinstance(step.value, (tuple, frozenset, Obj)):
                found = current if current is ANY else t.select(current, step.value)
            else:
                keys = t.keys_of(current)
                found = t.values_of(current) if keys and self._fits(step, keys) else None
            if found is None:
                key = show_value(step.value) if isinstance(step, core.Const) else "such a key"
                raise _Mismatch(f"undefined reference: {t.show_type(current)} has nothing under {key}")
            current = found
        return current

    def _virtual(self, path: tuple[core.Term, ...]) -> tuple[Type, tuple[core.Term, ...]]:
        """The type of the rule or package that a path under `data` leads to, and the rest of the path."""
        node = self._root
        for depth, step in enumerate(path):
            if node.kind != "package":
                path = path[depth:]
                break
            if isinstance(step, core.Var | core.Bind) and depth and not self._fits(step, _keys(node)):
                keys = t.show_type(_keys(node))
                raise _Mismatch(f"undefined reference: each key of {name_of(node.path)} is a {keys}")
            if not isinstance(step, core.Const) or step.value not in node.children:
                return ANY, path[depth:]
            node = node.children[step.value]
        else:
            path = ()
        if node.kind == "function":
            raise _Mismatch(f"the function {name_of(node.path)} is used without being called")
        if any(other[: len(node.path)] == node.path[: len(other)] for other in self._replaced):
            return ANY, path
        return self.document(node), path

    def _type(self, term: core.Term) -> Type | None:
        """None while a variable in the term has no type yet."""
        if isinstance(term, core.Const):
            return t.type_of(term.value)
        if not isinstance(term, core.Build):
            return self._variables.get(term.name)
        items = [known for item in term.items if (known := self._type(item)) is not None]
        if len(items) < len(term.items):
            return None
        return t.bounded(self._built(term, items))

    def _built(self, term: core.Build, items: list[Type]) -> Type:
        if term.kind == "array":
            return t.ArrayOf(tuple(items), None)
        if term.kind == "set":
            return t.SetOf(t.union(items) or ANY)
        pairs = list(zip(term.items[::2], items[::2], items[1::2], strict=True))
        fields = [(key.value, item) for key, _, item in pairs if isinstance(key, core.Const)]
        others = [(keys, item) for key, keys, item in pairs if not isinstance(key, core.Const)]
        computed = t.union([keys for keys, _ in others])
        self.trusts_keys |= bool(others) and any([t.overlap(computed, t.type_of(key)) for key, _ in fields])
        return t.ObjectOf(tuple(fields), computed, t.union([item for _, item in others]))

    def _fits(self, term: core.Term, wanted: Type | None, widen: bool = False) -> bool:
        """Whether the term can have this type. Its variables take theirs from it, or add to theirs."""
        if wanted is None:
            return False
        if isinstance(term, core.Const):
            return wanted is ANY or t.overlap(t.type_of(term.value), wanted)
        if not isinstance(term, core.Build):
            known = self._variables.get(term.name)
            if known is None or widen:
                self._variables[term.name] = wanted if known is None else t.union([known, wanted]) or ANY
                return True
            return t.overlap(known, wanted)
        if wanted is ANY:
            return all([self._fits(item, ANY, True) for item in term.items])
        if isinstance(wanted, frozenset):
            return any([self._fits(term, member, True) for member in wanted])
        if term.kind == "set":
            return isinstance(wanted, t.SetOf) and all(
                [self._fits(x, wanted.member, widen) for x in term.items]
            )
        if term.kind == "array":
            if not isinstance(wanted, t.ArrayOf) or (
                wanted.rest is None and len(wanted.items) != len(term.items)
            ):
                return False
            return all([self._fits(item, t.select(wanted, n), widen) for n, item in enumerate(term.items)])
        if not isinstance(wanted, t.ObjectOf) or (
            wanted.rest is None and 2 * len(wanted.fields) != len(term.items)
        ):
            return False
        return all(
            [
                self._fits(item, t.select(wanted, key.value) if isinstance(key, core.Const) else ANY, widen)
                for key, item in zip(term.items[::2], term.items[1::2], strict=True)
            ]
        )
