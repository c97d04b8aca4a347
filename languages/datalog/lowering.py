"""From one head and one conjunction to a clause: flat, scoped and safe."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from twinrun.languages.datalog.alternatives import Signed, alternatives
from twinrun.languages.datalog.core import Absence, Aggregation, Condition, Enumeration, Matching
from twinrun.languages.datalog.safety import mentioned, schedule, variables_in
from twinrun.languages.datalog.syntax import (
    Aggregate,
    Atom,
    Cast,
    Comparison,
    Constant,
    Operation,
    Range,
    Term,
    Variable,
    Wildcard,
)
from twinrun.languages.datalog.tokens import outside_core
from twinrun.languages.datalog.walk import variable_names
from twinrun.languages.source import Position, Rejected

MAX_MADE_UP_VARIABLES = 100_000

_Names = Mapping[str, str]
"""What the variables of the source are called in the clause, where that differs."""
_PLAIN = frozenset([Variable, Constant, Wildcard])


@dataclass(slots=True)
class _Scope:
    """The body of a rule or of an aggregate, while it is flattened."""

    conditions: list[Condition] = field(default_factory=list)
    aggregates: list[tuple[Variable, Aggregate, _Names]] = field(default_factory=list)


class Lowering:
    """Lowers one clause. Afterwards `casts` has each cast, around its lowered term, for the type checker."""

    def __init__(self) -> None:
        self.casts: list[Cast] = []
        self._made_up = 0

    def clause(self, head: Atom, conjunction: list[Signed]) -> tuple[Atom, tuple[Condition, ...]]:
        if (atoms := _plain_join(head, conjunction)) is not None:
            return head, atoms
        scope = _Scope()
        self._add(conjunction, {}, scope)
        if not all([isinstance(arg, Variable) for arg in head.args]):
            head = Atom(
                head.relation, tuple([self._term(arg, {}, scope) for arg in head.args]), head.position
            )
        return head, self._finish(scope, variables_in(head.args), set(), "in the head")

    def _fresh(self, stem: str, position: Position | None) -> Variable:
        self._made_up += 1
        if self._made_up > MAX_MADE_UP_VARIABLES:
            raise Rejected("size", "this rule is too large; split it into smaller ones", position)
        return Variable(f"{stem}${self._made_up}", position)

    def _add(self, conjunction: list[Signed], names: _Names, scope: _Scope) -> None:
        for holds, literal in conjunction:
            condition: Condition
            if isinstance(literal, Atom):
                if names or not _PLAIN.issuperset(map(type, literal.args)):
                    args = tuple([self._argument(arg, names, scope) for arg in literal.args])
                    literal = Atom(literal.relation, args, literal.position)
                condition = literal if holds else Absence(literal)
            elif isinstance(literal, Comparison):
                left, right = self._term(literal.left, names, scope), self._term(literal.right, names, scope)
                condition = Comparison(literal.op, left, right, literal.position)
            else:
                pattern = self._term(literal.pattern, names, scope)
                condition = Matching(pattern, self._term(literal.text, names, scope), holds)
            scope.conditions.append(condition)

    def _argument(self, term: Term, names: _Names, scope: _Scope) -> Term:
        if isinstance(term, Wildcard):
            return term
        lowered = self._term(term, names, scope)
        return self._named(lowered, scope) if isinstance(lowered, Operation) else lowered

    def _named(self, term: Term, scope: _Scope) -> Variable:
        variable = self._fresh("", term.position)
        scope.conditions.append(Comparison("=", variable, term, term.position))
        return variable

    def _term(self, term: Term, names: _Names, scope: _Scope) -> Term:
        match term:
            case Variable():
                return Variable(names[term.name], term.position) if term.name in names else term
            case Constant():
                return term
            case Operation():
                return _paired(term, [self._term(arg, names, scope) for arg in term.args])
            case Wildcard():
                return self._fresh("_", term.position)
            case Cast():
                inner = self._term(term.term, names, scope)
                self.casts.append(Cast(inner, term.type, term.position))
                return inner
            case Range():
                start, stop, *step = [self._term(arg, names, scope) for arg in term.args]
                result = self._fresh("", term.position)
                scope.conditions.append(Enumeration(result.name, start, stop, step[0] if step else None))
                return result
            case Aggregate():
                result = self._fresh("", term.position)
                scope.aggregates.append((result, term, names))
                return result

    def _finish(
        self, scope: _Scope, results: list[Variable], given: set[str], role: str
    ) -> tuple[Condition, ...]:
        """The conditions in a safe order. `given` is bound on entry, and `results` must be on exit."""
        self._resolve_aggregates(scope, results, given)
        bound = set(given)
        order, stuck = schedule(scope.conditions, bound)
        unbound = [(variable, role) for variable in results if variable.name not in bound]
        unbound += [(v, "") for condition in stuck for v in mentioned(condition) if v.name not in bound]
        if unbound:
            raise _unbound(*min(unbound, key=lambda pair: (pair[0].name[0] == "$", pair[0].position is None)))
        return tuple(order)

    def _resolve_aggregates(self, scope: _Scope, results: list[Variable], given: set[str]) -> None:
        """Decide which variables of each aggregate are outer, local or witnesses, and lower it."""
        # Binding a witness copies its aggregate's body into the scope, and with it any nested aggregates.
        while pending := scope.aggregates:
            scope.aggregates = []
            outside = given | {variable.name for variable in results}
            outside.update(
                [variable.name for condition in scope.conditions for variable in mentioned(condition)]
            )
            bindable = given | {result.name for result, _, _ in pending}
            schedule(scope.conditions, bindable)
            for result, aggregate, names in pending:
                body = _conjunction(aggregate)
                used = {name: names.get(name, name) for name in variable_names([aggregate])}
                shared = {name: now for name, now in used.items() if now in outside}
                binding = _bound_by(body).intersection(shared)
                witnesses = {name: shared[name] for name in binding if shared[name] not in bindable}
                if witnesses and aggregate.op in ("count", "sum"):
                    name = min(witnesses)
                    message = (
                        f"variable {name} is used outside this {aggregate.op}, so it must be bound there"
                    )
                    raise Rejected("unbound", message, aggregate.position)
                shadowing = binding.intersection(
                    variable_names([aggregate.target] if aggregate.target else [])
                )
                outer = {
                    name: now
                    for name, now in shared.items()
                    if name not in shadowing and name not in witnesses
                }
                inner = self._with_locals(used, outer)
                scope.conditions.append(
                    self._aggregation(result, aggregate, body, inner, set(outer.values()))
                )
                if witnesses and aggregate.target is not None:
                    # They take their values from the assignments at which the extreme is reached.
                    copy = [*body, (True, Comparison("=", result, aggregate.target, aggregate.position))]
                    self._add(copy, self._with_locals(used, outer | witnesses), scope)

    def _with_locals(self, used: _Names, shared: _Names) -> _Names:
        return {name: shared.get(name) or self._fresh(name, None).name for name in used}

    def _aggregation(
        self, result: Variable, aggregate: Aggregate, body: list[Signed], names: _Names, given: set[str]
    ) -> Aggregation:
        scope = _Scope()
        self._add(body, names, scope)
        atoms = [(index, atom) for index, atom in enumerate(scope.conditions) if isinstance(atom, Atom)]
        if len(atoms) == 1:
            index, atom = atoms[0]
            args = [self._fresh("_", arg.position) if isinstance(arg, Wildcard) else arg for arg in atom.args]
            scope.conditions[index] = Atom(atom.relation, tuple(args), atom.position)
        targets = []
        if aggregate.target is not None:
            target = self._term(aggregate.target, names, scope)
            is_local = isinstance(target, Variable) and target.name not in given
            targets = variables_in([target if is_local else self._named(target, scope)])
        conditions = self._finish(scope, targets, given, "in the aggregate's target")
        used = dict.fromkeys([variable.name for condition in conditions for variable in mentioned(condition)])
        return Aggregation(
            result.name,
            aggregate.op,
            targets[0].name if targets else None,
            conditions,
            outer=tuple([name for name in used if name in given]),
            local=tuple([name for name in used if name not in given]),
        )


def _plain_join(head: Atom, conjunction: list[Signed]) -> tuple[Atom, ...] | None:
    """The body of a safe rule that has only positive atoms and nothing to flatten, as most rules do."""
    atoms = []
    bound = set()
    for holds, literal in conjunction:
        if not holds or type(literal) is not Atom:
            return None
        atoms.append(literal)
        for arg in literal.args:
            if type(arg) is Variable:
                bound.add(arg.name)
            elif type(arg) not in _PLAIN:
                return None
    for arg in head.args:
        if not (arg.name in bound if type(arg) is Variable else type(arg) is Constant):
            return None
    return tuple(atoms)


def _paired(operation: Operation, args: list[Term]) -> Term:
    """The operation on at most two arguments at a time. Those that take more are associative."""
    if len(args) > 2:
        halves = args[: len(args) // 2], args[len(args) // 2 :]
        args = [half[0] if len(half) == 1 else _paired(operation, half) for half in halves]
    elif len(args) == 1 and operation.op == "cat":
        args.append(Constant(""))
    return Operation(operation.op, tuple(args), operation.position)


def _conjunction(aggregate: Aggregate) -> list[Signed]:
    first, *others = alternatives(aggregate.body, aggregate.position)
    if others:
        raise outside_core("alternatives within an aggregate", aggregate.position)
    return first


def _bound_by(body: list[Signed]) -> set[str]:
    """The variables that stand where a body can bind them."""
    binding: list[Term] = []
    for holds, literal in body:
        if holds and isinstance(literal, Atom):
            binding += literal.args
        elif isinstance(literal, Comparison) and literal.op == "=":
            binding += [literal.left, literal.right]
    return {term.name for term in binding if isinstance(term, Variable)}


def _unbound(variable: Variable, role: str) -> Rejected:
    name = variable.name.partition("$")[0]
    subject = " ".join(filter(None, [f"variable {name}" if name else "this term", role]))
    message = (
        f"{subject} is not bound by the body" if role else f"{subject} is not bound by an atom or an equation"
    )
    return Rejected("unbound", message, variable.position)
