"""From one head and one conjunction to a clause: flat, scoped and safe."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from twinrun.languages.datalog.alternatives import Signed, alternatives
from twinrun.languages.datalog.core import Absence, Aggregation, Condition, Enumeration, Matching
from twinrun.languages.datalog.operators import SIGNATURES
from twinrun.languages.datalog.safety import mentioned, schedule, variables_in
from twinrun.languages.datalog.syntax import (
    Aggregate,
    Atom,
    Cast,
    Comparison,
    Compound,
    Constant,
    Match,
    Operation,
    Range,
    Term,
    Variable,
    Wildcard,
)
from twinrun.languages.datalog.tokens import outside_core
from twinrun.languages.datalog.walk import bindable_names, descendants, variable_names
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
                    args = tuple([self._argument(arg, names, scope, holds) for arg in literal.args])
                    literal = Atom(literal.relation, args, literal.position)
                condition = literal if holds else Absence(literal)
            elif (pairs := _fieldwise(literal)) is not None:
                self._add(pairs, names, scope)
                continue
            elif isinstance(literal, Comparison):
                lower = self._pattern if literal.op == "=" else self._term
                left, right = lower(literal.left, names, scope), lower(literal.right, names, scope)
                condition = Comparison(literal.op, left, right, literal.position)
            else:
                pattern = self._term(literal.pattern, names, scope)
                condition = Matching(pattern, self._term(literal.text, names, scope), holds)
            scope.conditions.append(condition)

    def _argument(self, term: Term, names: _Names, scope: _Scope, binds: bool) -> Term:
        if isinstance(term, Wildcard):
            return term
        lowered = (self._pattern if binds else self._term)(term, names, scope)
        return self._named(lowered, scope) if isinstance(lowered, Operation) else lowered

    def _pattern(self, term: Term, names: _Names, scope: _Scope) -> Term:
        """A term in a place where a record may be taken apart as well as built."""
        if isinstance(term, Cast):
            inner = self._pattern(term.term, names, scope)
            self.casts.append(Cast(inner, term.type, term.position))
            return inner
        if not isinstance(term, Compound) or not term.args:
            return self._term(term, names, scope)
        fields = [self._pattern(arg, names, scope) for arg in term.args]
        record = self._named(_packed(term, fields), scope)
        for place, (part, kind) in enumerate(zip(fields, term.kinds or (), strict=True)):
            read = Operation("field", (record, Constant(term.branch), Constant(place), Constant(kind)))
            scope.conditions.append(Comparison("=", read, part, term.position))
        return record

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
            case Compound():
                return _packed(term, [self._term(arg, names, scope) for arg in term.args])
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
                binding = bindable_names(aggregate.body).intersection(shared)
                witnesses = {name: shared[name] for name in binding if shared[name] not in bindable}
                if witnesses and aggregate.op not in ("min", "max"):
                    name = min(witnesses)
                    message = (
                        f"variable {name} is used outside this {aggregate.op}, so it must be bound there"
                    )
                    raise Rejected("unbound", message, aggregate.position)
                shadowing = binding.intersection(
                    variable_names([aggregate.target] if aggregate.target else [])
                )
                # A witness of an aggregate further in takes its values from that one alone.
                loose = {
                    name: now for name, now in shared.items() if now not in bindable and name not in binding
                }
                passed = _nested_witnesses(aggregate, set(loose)) if loose else []
                shadowing.update([name for _, own in passed for name in own])
                outer = {
                    name: now
                    for name, now in shared.items()
                    if name not in shadowing and name not in witnesses
                }
                inner = self._with_locals(used, outer)
                scope.conditions.append(
                    self._aggregation(result, aggregate, body, inner, set(outer.values()))
                )
                for nested, own in passed:
                    seen = self._with_locals(used, outer | {name: loose[name] for name in own})
                    scope.aggregates.append((self._fresh("", nested.position), nested, seen))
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
            aggregate.op if aggregate.op in ("min", "max") else _of_kind(aggregate.op, aggregate.kind),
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
    """An associative operation takes its arguments two at a time."""
    if len(args) > 2 and operation.op != "substr":
        halves = args[: len(args) // 2], args[len(args) // 2 :]
        args = [half[0] if len(half) == 1 else _paired(operation, half) for half in halves]
    elif len(args) == 1 and operation.op == "cat":
        args.append(Constant(""))
    op = operation.op
    if op not in SIGNATURES and op not in ("min", "max"):
        op = "cat" if (op, operation.kind) == ("+", "symbol") else _of_kind(op, operation.kind)
    return Operation(op, tuple(args), operation.position)


def _of_kind(op: str, kind: str) -> str:
    return op if kind == "number" else f"{kind} {op}"


def _packed(record: Compound, fields: list[Term]) -> Operation:
    if record.kinds is None:
        raise Rejected("type", "the type of this record is not known", record.position)
    return Operation("pack", (Constant(record.branch), *fields), record.position)


def _fieldwise(literal: Comparison | Match) -> list[Signed] | None:
    """An equation of two records of one shape, as equations of their fields, each of which may bind."""
    match literal:
        case Comparison("=", Compound(branch, left), Compound(other, right), position):
            if branch == other and len(left) == len(right):
                pairs = [pair for pair in zip(left, right, strict=True) if pair != (Wildcard(), Wildcard())]
                return [(True, Comparison("=", a, b, position)) for a, b in pairs]
    return None


def _conjunction(aggregate: Aggregate) -> list[Signed]:
    first, *others = alternatives(aggregate.body, aggregate.position)
    if others:
        raise outside_core("alternatives within an aggregate", aggregate.position)
    return first


def _nested_witnesses(aggregate: Aggregate, names: set[str]) -> list[tuple[Aggregate, set[str]]]:
    """Each `min` or `max` within the aggregate that binds some of the names, with those."""
    nested = [node for node in descendants(aggregate.body) if isinstance(node, Aggregate)]
    found = [(node, names & bindable_names(node.body)) for node in nested if node.op in ("min", "max")]
    return [(node, own) for node, own in found if own]


def _unbound(variable: Variable, role: str) -> Rejected:
    name = variable.name.partition("$")[0]
    subject = " ".join(filter(None, [f"variable {name}" if name else "this term", role]))
    message = (
        f"{subject} is not bound by the body" if role else f"{subject} is not bound by an atom or an equation"
    )
    return Rejected("unbound", message, variable.position)
