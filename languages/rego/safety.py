"""Orders goals so that each variable is bound before it is read, and flattens them into core statements.

A goal is safe exactly when it can be flattened with the variables bound so far, so one piece of code
decides both. Like OPA, it sweeps the body again and again, and takes each goal as soon as it is safe.
"""

from collections.abc import Sequence

from twinrun.languages.rego import core
from twinrun.languages.rego.goals import Block, Closure, Composite, Goal, Operand, Reference, Universal
from twinrun.languages.rego.scopes import COMPILE_ERROR, PART, UNSAFE_ERROR, Scopes
from twinrun.languages.rego.values import Obj
from twinrun.languages.source import Position, Rejected


class _Unbound(Exception):
    """The goal must wait until one of these variables is bound."""

    def __init__(self, *names: str) -> None:
        self.names = names


class Orderer:
    """Orders one body. `visible` holds the variables of this body and of those around it."""

    def __init__(self, scopes: Scopes, bound: set[str], visible: set[str], at: Position | None) -> None:
        self._scopes = scopes
        self._bound = bound
        self._visible = visible
        self._at = at
        self._newly_bound: list[str] = []
        self._out: list[core.Statement] = []
        self.places: list[Position | None] = []

    def parameters(self, params: Sequence[Operand]) -> tuple[core.Term, ...]:
        try:
            patterns = tuple([self._pattern(self._flat(param)) for param in params])
        except _Unbound as unbound:
            raise self._unsafe(unbound.names) from None
        if self._out:
            raise Rejected(COMPILE_ERROR, "a parameter can hold only variables and constants", self._at)
        return patterns

    def block(self, block: Block) -> tuple[core.Body, tuple[core.Term, ...]]:
        body: list[core.Statement] = []
        waiting: list[tuple[Goal, Sequence[str]]] = [(goal, ()) for goal in block.goals]
        while waiting:
            sweep, waiting = waiting, []
            for goal, missing in sweep:
                if (missing and self._bound.isdisjoint(missing)) or (missing := self._attempt(goal)):
                    waiting.append((goal, missing))
                else:
                    body += self._out
                    self.places += [goal.at] * len(self._out)
            if len(waiting) == len(sweep) and not any(
                self._bound.intersection(names) for _, names in waiting
            ):
                raise self._unsafe([name for _, names in waiting for name in names])
        try:
            return tuple(body), tuple([self._ground(self._flat(term)) for term in block.head])
        except _Unbound as unbound:
            raise self._unsafe(unbound.names) from None

    def _unsafe(self, names: Sequence[str]) -> Rejected:
        var = next(self._scopes.written[name] for name in names if name in self._scopes.written)
        message = f"variable {var.name} is unsafe: nothing binds it"
        return Rejected(UNSAFE_ERROR, message, var.at or self._at)

    def _attempt(self, goal: Goal) -> Sequence[str]:
        """Flatten the goal into `_out`, or else say which variables it waits for."""
        self._out, self._newly_bound = [], []
        try:
            changes = goal.changes
            for change in changes:
                if not isinstance(change.value, str):
                    self._ground(change.value)
            own = self._flatten(goal)
            if goal.negated and self._newly_bound:
                raise _Unbound(*self._newly_bound)
        except _Unbound as unbound:
            self._bound.difference_update(self._newly_bound)
            return (*unbound.names, *self._newly_bound)
        if goal.negated:
            self._out[own:] = [core.Not(tuple(self._out[own:]))]
        if changes:
            self._out = [core.With(changes, tuple(self._out))]
        return ()

    def _flatten(self, goal: Goal) -> int:
        """Returns where the goal's own statements start, after those that fetch its operands."""
        if goal.form == "call":
            assert isinstance(goal.subject, str)
            flat = [self._flat(operand) for operand in goal.operands]
            output = None if goal.output is None else self._flat(goal.output)
            if goal.may_output and flat and self._missing(flat[-1]):
                output = flat.pop()
            args = tuple([self._ground(arg) for arg in flat])
            self._out.append(core.Call(output and self._pattern(output), goal.subject, args))
            return len(self._out) - 1
        operands = [self._direct(operand) for operand in goal.operands]
        own = len(self._out)
        if isinstance(goal.subject, Universal):
            key, value = goal.subject.key, goal.subject.value
            domain = self._ground(self._flat(goal.operands[0]))
            body, _ = self._closure(goal.subject.block, {key, value})
            self._out.append(core.Every(core.Bind(key), core.Bind(value), domain, body))
        elif goal.form == "test":
            if isinstance(operands[0], tuple):
                self._out.append(core.Lookup(None, *self._route(operands[0])))
            else:
                self._out.append(core.Match(None, self._ground(operands[0])))
        else:
            self._equate(goal.form, *operands)
        return own

    def _equate(self, form: str, left: "core.Term | _Route", right: "core.Term | _Route") -> None:
        if isinstance(left, tuple):
            if not isinstance(right, tuple):
                left, right = right, left
            else:
                left = self._fetched(left)
        assert not isinstance(left, tuple)
        side = self._ground if form == "==" else self._pattern
        if isinstance(right, tuple):
            root, path = self._route(right)
            self._out.append(core.Lookup(side(left), root, path))
        elif form == "=":
            self._unify(left, right)
        else:
            term = self._ground(right)
            self._out.append(core.Match(side(left), term))

    def _unify(self, left: core.Term, right: core.Term) -> None:
        """Where both sides have unbound variables, their parts are matched in an order that works."""
        pairs = [(left, right)]
        while pairs:
            sweep, pairs, before = pairs, [], len(self._out)
            for one, other in sweep:
                if not self._missing(other):
                    self._match(one, other)
                elif not self._missing(one):
                    self._match(other, one)
                elif (parts := _aligned(one, other)) is not None:
                    sweep += parts
                else:
                    pairs.append((one, other))
            if pairs and len(self._out) == before:
                raise _Unbound(*[name for pair in pairs for term in pair for name in self._missing(term)])

    def _match(self, pattern: core.Term, term: core.Term) -> None:
        if (missing := self._missing(pattern)) and not _may_fit(pattern, term):
            raise _Unbound(*missing)
        self._out.append(core.Match(self._pattern(pattern), term))

    def _direct(self, operand: Operand) -> "core.Term | _Route":
        """A reference that stays in its goal, with the references inside it fetched. Or else a flat term."""
        if not isinstance(operand, Reference):
            return self._flat(operand)
        root = operand.root if isinstance(operand.root, str) else self._flat(operand.root)
        return root, [step if isinstance(step, core.Const) else self._flat(step) for step in operand.path]

    def _route(self, route: "_Route") -> tuple[core.Root | core.Term, tuple[core.Term, ...]]:
        root, path = route
        if not isinstance(root, str):
            self._ground(root)
        return root, tuple([step if isinstance(step, core.Const) else self._pattern(step) for step in path])

    def _fetched(self, route: "_Route") -> core.Var:
        var = self._temporary()
        self._out.append(core.Lookup(core.Bind(var.name), *self._route(route)))
        return var

    def _temporary(self) -> core.Var:
        var = self._scopes.temporary()
        self._bound.add(var.name)
        return var

    def _flat(self, operand: Operand) -> core.Term:
        """The operand with a temporary in place of each reference and comprehension."""
        if isinstance(operand, (core.Const, core.Var)):
            return operand
        if isinstance(operand, Composite):
            return core.Build(operand.kind, tuple([self._flat(item) for item in operand.items]))
        if isinstance(operand, Closure):
            body, head = self._closure(operand.block, set())
            var = self._temporary()
            self._out.append(core.Collect(core.Bind(var.name), operand.kind, head, body))
            return var
        route = self._direct(operand)
        assert isinstance(route, tuple)
        return self._fetched(route)

    def _closure(self, block: Block, given: set[str]) -> tuple[core.Body, tuple[core.Term, ...]]:
        captured = block.mentions & self._visible
        if missing := (captured - self._bound) | captured.intersection(self._newly_bound):
            raise _Unbound(*sorted(missing))
        for name in sorted(block.names - captured) if block.closed else ():
            if (var := self._scopes.written[name]).name != PART.name:
                raise Rejected(
                    COMPILE_ERROR, f"a template string cannot bind the variable {var.name}", var.at
                )
        if block.ordered is None:
            visible = captured | given | block.names
            block.ordered = Orderer(self._scopes, captured | given, visible, self._at).block(block)
        return block.ordered

    def _missing(self, term: core.Term) -> list[str]:
        if isinstance(term, core.Var):
            return [] if term.name in self._bound else [term.name]
        if isinstance(term, core.Build):
            return [name for item in term.items for name in self._missing(item)]
        return []

    def _ground(self, term: core.Term) -> core.Term:
        if missing := self._missing(term):
            raise _Unbound(*missing)
        return term

    def _pattern(self, term: core.Term) -> core.Term:
        """The term with a `Bind` for each variable that it binds. Sets and keys bind none."""
        if isinstance(term, core.Var) and term.name not in self._bound:
            self._bound.add(term.name)
            self._newly_bound.append(term.name)
            return core.Bind(term.name)
        if isinstance(term, core.Build):
            fixed = term.items if term.kind == "set" else term.items[::2] if term.kind == "object" else ()
            for item in fixed:
                self._ground(item)
            return core.Build(term.kind, tuple([self._pattern(item) for item in term.items]))
        return term


_Route = tuple[core.Root | core.Term, list[core.Term]]


def _parts(term: core.Term) -> tuple[str, dict[core.Term, core.Term]] | None:
    """The kind of an array or an object, and its parts by key."""
    if isinstance(term, core.Build) and term.kind != "set":
        if term.kind == "array":
            return "array", {core.Const(index): item for index, item in enumerate(term.items)}
        return "object", dict(zip(term.items[::2], term.items[1::2], strict=True))
    if isinstance(term, core.Const) and isinstance(term.value, tuple):
        return "array", {core.Const(index): core.Const(item) for index, item in enumerate(term.value)}
    if isinstance(term, core.Const) and isinstance(term.value, Obj):
        return "object", {core.Const(key): core.Const(item) for key, item in term.value.items()}
    return None


def _aligned(left: core.Term, right: core.Term) -> list[tuple[core.Term, core.Term]] | None:
    """The corresponding parts of two arrays or objects of one shape."""
    one, other = _parts(left), _parts(right)
    if one is None or other is None or one[0] != other[0] or one[1].keys() != other[1].keys():
        return None
    return [(item, other[1][key]) for key, item in one[1].items()]


def _may_fit(pattern: core.Term, term: core.Term) -> bool:
    """A pattern that is seen to have another shape than its term binds nothing."""
    return isinstance(pattern, core.Var) or isinstance(term, core.Var) or _aligned(pattern, term) is not None
