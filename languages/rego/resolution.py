"""Resolves the names in a rule, and moves each nested call into a goal of its own, as OPA's compiler does.

The move decides meaning: the operands of a negated statement are evaluated outside the `not`.
"""

from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import lru_cache

from twinrun.languages.rego import core
from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.functions import Function, Functions, Unknown
from twinrun.languages.rego.goals import Block, Closure, Composite, Goal, Operand, Reference, Universal
from twinrun.languages.rego.notation import in_order
from twinrun.languages.rego.scopes import (
    COMPILE_ERROR,
    PART,
    STATIC_TYPE_ERROR,
    UNSAFE_ERROR,
    Globals,
    Scope,
    Scopes,
)
from twinrun.languages.rego.signatures import KEYED_MEMBER, MEMBER, PRINT, WALK, is_out_of_scope
from twinrun.languages.rego.values import TRUE, Obj, Value
from twinrun.languages.source import Position, Rejected
from twinrun.languages.tree import nodes

_constant = lru_cache(maxsize=1024)(core.Const)
"""Quicker than making a node. Not for fractions, since 1.0 would come back as 1."""


class Resolver:
    def __init__(self, known: Globals, functions: Functions, root: core.Node, at: Position | None) -> None:
        self.scopes = Scopes(known)
        self._functions = functions
        self._root = root
        self._goals: list[Goal] = []
        self._changes: tuple[core.Patch | core.Mock, ...] = ()
        self._at = at
        self.unknown: list[Unknown] = []
        self.called: list[tuple[core.Node, s.Call]] = []
        """Rules that are called as `f()`, which OPA allows or not by their types."""

    def rule(
        self, params: Sequence[s.Term], body: s.Body, head: Sequence[s.Term]
    ) -> tuple[list[Operand], Block]:
        self.scopes.stack.append(Scope())
        if params:
            # A template string is no pattern: the argument is compared with it once the body has run.
            names = [s.Var(f"_({n})") if isinstance(x, s.Template) else x for n, x in enumerate(params)]
            tests = [s.Binary("==", a, b) for a, b in zip(names, params, strict=True) if a is not b]
            params, body = names, (*body, *[s.Statement(test, at=self._at) for test in tests])
            self.scopes.declare_pattern(s.Array(tuple(params)), self._at)
        patterns = [self._term(param) for param in params]
        if self._goals:
            raise Rejected(COMPILE_ERROR, "a parameter cannot hold a call", self._at)
        return patterns, self._block(body, head)

    def _block(self, body: s.Body, head: Sequence[s.Term]) -> Block:
        """Resolves a body in the innermost scope, and leaves that scope."""
        outer = self._goals, self._changes, self._at
        goals = self._goals = []
        for statement in body:
            self._at = statement.at
            self._changes = ()
            if statement.modifiers:
                self._changes = tuple([self._change(modifier) for modifier in statement.modifiers])
            self._statement(statement.expression, statement.negated)
        self._changes, self._at = (), outer[2]
        terms: list[Operand] = [self._named(self._term(term)) for term in head]
        self._goals, self._changes, self._at = outer
        scope = self.scopes.leave()
        return Block(goals, terms, scope.names, scope.inner)

    def _named(self, operand: Operand) -> core.Const | core.Var:
        if isinstance(operand, (core.Const, core.Var)):
            return operand
        name = self.scopes.temporary()
        self._goals.append(Goal(":=", [name, operand], self._changes, self._at))
        return name

    def _statement(self, expression: s.Expression, negated: bool) -> None:
        goal = Goal("test", [], self._changes, self._at, negated)
        match expression:
            case s.Call(("eq" | "equal" as name,), (left, right)) if name not in self.scopes.known:
                expression = s.Unify("=", left, right) if name == "eq" else s.Binary("==", left, right)
            case s.Call(_, ()):
                expression = self._called_rule(expression) or expression
        if isinstance(expression, s.Unify):
            goal.form = expression.op
            goal.operands = self._unification(expression, negated)
        elif isinstance(expression, s.Binary) and expression.op == "==":
            goal.form = "=="
            goal.operands = [self._term(expression.left), self._term(expression.right)]
        elif isinstance(expression, (s.Call, s.Binary, s.Member)):
            self._call(expression, goal, takes_output=True)
        elif isinstance(expression, s.SomeIn):
            goal.form = "="
            goal.operands = self._iteration(expression)
        elif isinstance(expression, s.Some):
            for var in expression.names:
                self.scopes.declare(var, must_use=True)
            return
        elif isinstance(expression, s.Every):
            goal.form = "every"
            self._refuse_hidden_domain(expression)
            goal.operands = [self._named(self._term(expression.domain))]
            self.scopes.stack.append(Scope())
            key = self.scopes.declare(expression.key or s.Var("_"), must_use=True)
            value = self.scopes.declare(expression.value, must_use=True)
            goal.subject = Universal(key.name, value.name, self._block(expression.body, ()))
        else:
            goal.operands = [self._term(expression)]
        self._goals.append(goal)

    def _refuse_hidden_domain(self, every: s.Every) -> None:
        """The variables of `every` hide a rule or an import in its domain too, where nothing binds them."""
        for var in (every.key, every.value):
            hides = var and var.name in self.scopes.known and not self.scopes.local(var.name)
            if var and hides and var in nodes(every.domain):
                message = f"variable {var.name} is unsafe: the domain of `every` cannot use its name"
                raise Rejected(UNSAFE_ERROR, message, var.at)

    def _unification(self, unify: s.Unify, negated: bool) -> list[Operand]:
        if unify.op == "=":
            return [self._term(unify.left), self._term(unify.right)]
        if negated:
            raise Rejected(COMPILE_ERROR, "an assignment cannot be negated", self._at)
        right = self._term(unify.right)
        self.scopes.declare_pattern(unify.left, self._at, assigned=True)
        return [self._term(unify.left), right]

    def _iteration(self, some: s.SomeIn) -> list[Operand]:
        domain = self._term(some.domain)
        key = some.key or s.Var("_")
        self.scopes.declare_pattern(s.Array((key, some.value)), self._at)
        return [self._term(some.value), _extended(domain, [self._term(key)])]

    def _term(self, term: s.Term) -> Operand:
        if isinstance(term, s.Scalar):
            return core.Const(term.value) if isinstance(term.value, Decimal) else _constant(term.value)
        if isinstance(term, s.Var):
            found = self.scopes.use(term)
            if isinstance(found, core.Var):
                return found
            return Reference("input" if found[0] == "input" else "data", [*map(_constant, found[1:])])
        if isinstance(term, s.Ref):
            return _extended(self._term(term.head), [self._term(step) for step in term.path])
        if isinstance(term, s.Array):
            return _composite("array", [self._term(item) for item in term.items])
        if isinstance(term, s.Set):
            return _composite("set", [self._term(item) for item in term.items])
        if isinstance(term, s.Object):
            return _composite("object", [self._term(part) for pair in _effective(term) for part in pair])
        if isinstance(term, s.Comprehension):
            self.scopes.stack.append(Scope())
            head = (term.value,) if term.key is None else (term.key, term.value)
            return Closure(term.kind, self._block(term.body, head))
        if isinstance(term, s.Call) and not term.args and (rule := self._called_rule(term)):
            return self._term(rule)
        goal = Goal("call", [], self._changes, self._at)
        if isinstance(term, s.Template):
            goal.subject, goal.operands = core.TEMPLATE, [self._part(part) for part in term.parts]
        else:
            self._call(term, goal, takes_output=False)
        goal.output = self.scopes.temporary()
        self._goals.append(goal)
        return goal.output

    def _part(self, part: str | s.Statement) -> Operand:
        """An array, which is empty where the part is undefined."""
        if isinstance(part, str):
            return core.Const((part,))
        assert isinstance(part.expression, s.Term)
        self.scopes.stack.append(Scope())
        binding = s.Statement(s.Unify(":=", PART, part.expression), False, part.modifiers, part.at)
        block = self._block((binding,), (PART,))
        block.closed = True
        return Closure("array", block)

    def _called_rule(self, call: s.Call) -> s.Term | None:
        """The reference that `f()` stands for, if `f` is a rule."""
        start, *rest = call.function
        if self.scopes.local(start) or self.scopes.known.get(start, ("",))[0] != "data":
            return None
        node: core.Node | None = self._root
        for step in (*self.scopes.known[start][1:], *rest):
            node = node and node.children.get(step)
        if node is None or node.kind != "complete":
            return None
        self.called.append((node, call))
        return s.dotted(*call.function)

    def _call(self, call: s.Call | s.Binary | s.Member, goal: Goal, takes_output: bool) -> None:
        goal.form = "call"
        if isinstance(call, s.Binary):
            goal.subject = s.OPERATORS[call.op][1]
            goal.operands = [self._term(call.left), self._term(call.right)]
        elif isinstance(call, s.Member):
            goal.subject = MEMBER if call.key is None else KEYED_MEMBER
            goal.operands = [self._term(part) for part in (call.key, call.value, call.domain) if part]
        else:
            at = goal.at = call.at or self._at
            written = ".".join(call.function)
            if self.scopes.local(call.function[0]):
                raise Rejected(COMPILE_ERROR, f"the function {written} is shadowed by a variable", at)
            if (found := self._function(call.function, at)) is None:
                raise self._functions.undefined(call.function, at)
            goal.subject, arity = found
            if goal.subject == PRINT:
                if not takes_output:
                    raise Rejected(STATIC_TYPE_ERROR, "print has no value", at)
                # An undefined operand does not stop the body.
                always = (s.Statement(s.Scalar(TRUE)),)
                sets = [s.Comprehension("set", None, arg, always) for arg in call.args]
                goal.operands = [self._term(s.Array(tuple(sets)))]
                return
            goal.operands = [self._term(arg) for arg in call.args]
            if arity is None:
                goal.may_output = takes_output
            elif takes_output and len(call.args) == arity + 1:
                goal.output = goal.operands.pop()
            elif len(call.args) != arity:
                message = f"{written} takes {arity} argument{'s' * (arity != 1)}, not {len(call.args)}"
                raise Rejected(STATIC_TYPE_ERROR, message, at)

    def _function(self, names: tuple[str, ...], at: Position | None) -> Function | None:
        found = self._functions.find(names, self.scopes.known)
        if found and found.arity is None:
            self.unknown.append(Unknown(names, at))
        return found

    def _function_named_by(self, term: s.Term, may_be: Callable[[tuple[str, ...]], bool]) -> Function | None:
        """`may_be` says which unknown names are functions."""
        if (names := s.names_of(term)) is None or self.scopes.local(names[0]):
            return None
        found = self._functions.find(names, self.scopes.known)
        return (
            None if found and found.arity is None and not may_be(names) else self._function(names, self._at)
        )

    def _change(self, modifier: s.With) -> core.Patch | core.Mock:
        if function := self._function_named_by(modifier.target, self._functions.is_of_host):
            if function[0].startswith("internal.") or function[0] == WALK:
                raise Rejected(COMPILE_ERROR, f"{function[0]} cannot be replaced", self._at)
            other = self._function_named_by(modifier.value, is_out_of_scope)
            if other and None not in (other.arity, function.arity) and other.arity != function.arity:
                raise Rejected(STATIC_TYPE_ERROR, f"{other[0]} and {function[0]} differ in arity", self._at)
            return core.Mock(function[0], other[0] if other else self._named(self._term(modifier.value)))
        names = s.names_of(modifier.target)
        if names is None or self.scopes.local(names[0]) or names[0] not in self.scopes.known:
            message = "`with` replaces a function, or a path of names under input or data"
            raise Rejected(STATIC_TYPE_ERROR, message, self._at)
        root, *path = self.scopes.known[names[0]] + names[1:]
        node: core.Node | None = self._root if root == "data" else None
        for step in path:
            if node and node.kind != "package":
                raise Rejected(COMPILE_ERROR, "`with` cannot replace a part of a rule's value", self._at)
            node = node and node.children.get(step)
        value = self._named(self._term(modifier.value))
        return core.Patch("input" if root == "input" else "data", tuple(path), value)


def _extended(head: Operand, steps: list[Operand]) -> Reference:
    return Reference(head.root, head.path + steps) if isinstance(head, Reference) else Reference(head, steps)


def _effective(literal: s.Object) -> list[tuple[s.Term, s.Term]]:
    """The pairs in OPA's order: constant keys first, sorted. A repeated key keeps only its last value."""
    constant = {key.value: (key, item) for key, item in literal.pairs if isinstance(key, s.Scalar)}
    others = {key: item for key, item in literal.pairs if not isinstance(key, s.Scalar)}
    pairs: dict[Value, tuple[s.Term, s.Term]] = dict(constant.items())
    return [*[pairs[key] for key in in_order(pairs)], *others.items()]


def _composite(kind: s.Collection, items: list[Operand]) -> Operand:
    values = [item.value for item in items if isinstance(item, core.Const)]
    if len(values) < len(items):
        return Composite(kind, items)
    if kind == "object":
        return core.Const(Obj(zip(values[::2], values[1::2], strict=True)))
    return core.Const(tuple(values) if kind == "array" else frozenset(values))
