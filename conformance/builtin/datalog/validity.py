"""A second opinion on the static checks, which every built-in engine shares.

It reads rules as they were written, and knows the plain cases only: it may doubt a valid program, and it is
sure of few faults. Of the checks, it uses only the table of declarations.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import product

from twinrun.languages.datalog import syntax as s
from twinrun.languages.datalog.components import flattened
from twinrun.languages.datalog.declarations import Schema
from twinrun.languages.datalog.operators import CONVERSIONS, NUMERIC, ORDERED, OVERLOADS, SIGNATURES
from twinrun.languages.datalog.values import MAX_NUMBER, Unsigned
from twinrun.languages.datalog.walk import (
    Node,
    atoms_of,
    bindable_names,
    children,
    descendants,
    variable_names,
)
from twinrun.languages.source import Rejected
from twinrun.model.law import NotApplicable, Trial

_JUDGED = ("undeclared", "arity", "stratification", "unbound", "type")
_Signed = tuple[bool, s.Literal]


def valid_by_the_manual(trial: Trial[s.Program]) -> str | None:
    outcome = trial.outcome
    try:
        program = flattened(trial.case)
        schema = Schema(program)
    except Rejected:
        raise NotApplicable from None
    fault = next(_faults(program, schema), None)
    if outcome.status != "rejected":
        return fault and f"the program was accepted, although {fault}"
    if fault is None and outcome.kind in _JUDGED and _is_surely_valid(program, schema):
        return f"a valid program was refused: {outcome.message.partition(chr(10))[0]}"
    return None


def _faults(program: s.Program, schema: Schema) -> Iterator[str]:
    """Beside `false`, and in an inline relation, the checks let some pass."""
    reads: dict[str, set[str]] = {}
    strict: list[tuple[str, str]] = []
    for rule in program.rules:
        nodes = descendants(rule.heads + rule.body)
        if s.Truth in map(type, nodes):
            continue
        for atom in [node for node in nodes if type(node) is s.Atom]:
            if len(schema.sorts.get(atom.relation, [None] * (len(atom.args) + 1))) != len(atom.args):
                yield f"{atom.relation} is not declared with {len(atom.args)} columns"
                return
            for arg, sort in zip(atom.args, schema.sorts[atom.relation], strict=True):
                if type(arg) is s.Constant and isinstance(arg.value, str) != (sort == "symbol"):
                    yield f"{arg.value!r} is no {sort}"
        ways, is_inline = _ways(rule.body), any([schema.relations[h.relation].inline for h in rule.heads])
        if not is_inline and s.Aggregate not in map(type, nodes):
            binding = [p for holds, p in ways[0] if _is_equation(holds, p) or (holds and type(p) is s.Atom)]
            used = variable_names([*rule.heads, *[part for _, part in ways[0]]])
            yield from [f"nothing binds {name}" for name in used if name not in variable_names(binding)]
        negated = [part for way in ways for holds, part in way if not holds and type(part) is s.Atom]
        for head in rule.heads:
            own = descendants([*head.args, *rule.body])
            reads.setdefault(head.relation, set()).update([n.relation for n in own if type(n) is s.Atom])
            within = descendants([node for node in own if type(node) is s.Aggregate])
            strict += [(head.relation, n.relation) for n in (*negated, *within) if type(n) is s.Atom]
    for name, read in strict:
        if name in _reached(read, reads):
            yield f"{name} depends on itself through a negation or an aggregate"


def _reached(start: str, edges: dict[str, set[str]]) -> list[str]:
    reached = [start]
    for name in reached:
        reached += edges.get(name, set()).difference(reached)
    return reached


def _ways(body: Sequence[s.Literal], holds: bool = True) -> list[list[_Signed]]:
    """The alternatives of a conjunction, or of its negation."""
    parts: list[list[list[_Signed]]] = []
    for literal in body:
        if isinstance(literal, s.Not):
            parts.append(_ways([literal.literal], not holds))
        elif isinstance(literal, s.Group):
            parts.append(_joined([_ways(branch, holds) for branch in literal.branches], not holds))
        else:
            parts.append([[(holds, literal)]])
    return _joined(parts, holds)


def _joined(parts: list[list[list[_Signed]]], needs_all: bool) -> list[list[_Signed]]:
    if needs_all:
        return [[signed for way in ways for signed in way] for ways in product(*parts)]
    return [way for ways in parts for way in ways]


def _is_equation(holds: bool, literal: s.Literal) -> bool:
    return isinstance(literal, s.Comparison) and literal.op == ("=" if holds else "!=")


class _Doubt(Exception):
    pass


def _sure(condition: object) -> None:
    if not condition:
        raise _Doubt


def _is_surely_valid(program: s.Program, schema: Schema) -> bool:
    """Given that it has none of the sure faults."""
    facts = [s.Rule((s.Atom(f.relation, tuple(map(s.term_of, f.row))),), ()) for f in program.facts]
    subsumptions = [s.Rule((), rule.heads + rule.body) for rule in program.subsumptions]
    try:
        _sure({*program.outputs, *program.sizes, *dict(program.limits)} <= schema.sorts.keys())
        _sure(all([len({head.relation for head in rule.heads}) == 1 for rule in program.subsumptions]))
        for rule in (*facts, *program.rules, *subsumptions):
            if s.Truth in map(type, descendants(rule.body)) or rule in subsumptions:
                _sure(_is_outside_recursion(rule, program))
            for way in _ways(rule.body):
                reading = _Reading(schema, program, {})
                reading.conjunction(way, rule.heads)
                for head in rule.heads:
                    reading.atom(head, binds=False)
    except _Doubt:
        return False
    return True


def _is_outside_recursion(rule: s.Rule, program: s.Program) -> bool:
    """Whether it only reads its own relation directly, or others that have no way back to it."""
    heads = {head.relation for head in rule.heads} or {atoms_of(rule)[0].relation}
    direct = [part for part in rule.body if isinstance(part, s.Atom) and part.relation in heads]
    others = atoms_of(s.Rule(rule.heads, tuple([part for part in rule.body if part not in direct])))
    reads: dict[str, set[str]] = {}
    for each in program.rules + program.subsumptions:
        for head in each.heads:
            reads.setdefault(head.relation, set()).update([atom.relation for atom in atoms_of(each)])
    return all([heads.isdisjoint(_reached(atom.relation, reads)) for atom in others])


class _Reading:
    """Takes the literals of a conjunction in any order that works. A variable gets a sort as it is bound."""

    def __init__(self, schema: Schema, program: s.Program, sorts: dict[str, str]) -> None:
        self._schema, self._program, self._sorts = schema, program, dict(sorts)
        self._outer: set[str] = set()
        self._bindable: set[str] = set()
        self._types: dict[str, set[str]] = {}

    def conjunction(self, way: list[_Signed], results: Iterable[Node]) -> None:
        around: list[Node] = [*results, *[literal for _, literal in way]]
        for node in around:
            around += () if isinstance(node, s.Aggregate) else children(node)
        self._outer = {node.name for node in around if isinstance(node, s.Variable)} | set(self._sorts)
        self._bindable = bindable_names([part if holds else s.Not(part) for holds, part in way])
        while way:
            waiting = [signed for signed in way if not self._takes(*signed)]
            _sure(len(waiting) < len(way))
            way = waiting

    def _takes(self, holds: bool, literal: s.Literal) -> bool:
        if isinstance(literal, s.Comparison):
            is_ordering, binds = literal.op not in ("=", "!="), _is_equation(holds, literal)
            sides = (literal.left, literal.right)
            return any(
                self._tries(partial(self._compare, known, other, sort, binds))
                for known, other in (sides, sides[::-1])
                for sort in self._candidates(known)
                if sort in ORDERED or not is_ordering
            )
        if isinstance(literal, s.Atom):
            return self._tries(partial(self.atom, literal, holds, may_skip=True))
        return all([self._tries(partial(self._term, text, "symbol")) for text in children(literal)])

    def _tries(self, step: Callable[[], None]) -> bool:
        before = dict(self._sorts)
        try:
            step()
        except _Doubt:
            self._sorts = before
            return False
        return True

    def _candidates(self, term: s.Term) -> Sequence[str]:
        """The sorts that it may have. A record that says nothing of its type has none."""
        if isinstance(term, s.Variable):
            return [self._sorts[term.name]] if term.name in self._sorts else []
        return [self._declared(term.type)] if isinstance(term, s.Cast) else ORDERED

    def _declared(self, name: str) -> str:
        _sure(name in ORDERED or name in [declared.name for declared in self._program.types])
        return self._schema.sort(name, None)

    def _compare(self, known: s.Term, other: s.Term, sort: str, binds: bool) -> None:
        self._term(known, sort)
        self._term(other, sort, binds)

    def atom(self, atom: s.Atom, binds: bool, may_skip: bool = False) -> None:
        sorts = self._schema.sorts.get(atom.relation)
        _sure(sorts is not None and len(sorts) == len(atom.args))
        columns = self._schema.declarations[atom.relation].columns
        for arg, column in sorted(
            zip(atom.args, columns, strict=True), key=lambda p: type(p[0]) is not s.Variable
        ):
            if not (may_skip and isinstance(arg, s.Wildcard)):
                self._term(arg, self._declared(column.type), binds)
            if isinstance(arg, s.Variable):
                seen = self._types.setdefault(arg.name, set())
                _sure(all([self._narrowest(column.type) & self._narrowest(other) for other in seen]))
                seen.add(column.type)

    def _narrowest(self, name: str) -> set[str]:
        """The type, and each that it takes its values from or that is a subtype of these."""
        edges: dict[str, set[str]] = {}
        for declared in self._program.types:
            for base in declared.bases:
                wide, narrow = (base, declared.name) if declared.subtype else (declared.name, base)
                edges.setdefault(wide, set()).add(narrow)
        return set(_reached(name, edges))

    def _term(self, term: Node, sort: str, binds: bool = False) -> None:
        match term:
            case s.Variable(name):
                _sure((self._sorts.setdefault(name, sort) if binds else self._sorts.get(name)) == sort)
            case s.Wildcard():
                _sure(binds)
            case s.Constant(value) if type(value) is int:
                _sure(sort in NUMERIC and value <= MAX_NUMBER and (value >= 0 or sort != "unsigned"))
            case s.Constant(value):
                _sure(sort == {str: "symbol", float: "float", Unsigned: "unsigned"}.get(type(value)))
            case s.Compound(branch, args):
                fields = self._schema.branch(sort, branch)
                _sure(fields is not None and len(fields) == len(args))
                for arg, field in zip(args, fields or (), strict=True):
                    self._term(arg, field, binds)
            case s.Cast(inner, name):
                _sure(self._declared(name) == sort)
                self._one_of(inner, NUMERIC if sort in NUMERIC else [sort])
            case s.Operation(op, [operand]) if op in CONVERSIONS:
                _sure(CONVERSIONS[op] == sort)
                self._one_of(operand, ORDERED)
            case s.Operation(op, args) if op in SIGNATURES:
                _sure(SIGNATURES[op][1] == sort)
                for arg, own in zip(
                    args, ["symbol"] * len(args) if op == "cat" else SIGNATURES[op][0], strict=True
                ):
                    self._term(arg, own)
            case s.Operation() | s.Range():
                _sure(sort in (OVERLOADS[term.op] if isinstance(term, s.Operation) else NUMERIC))
                for arg in term.args:
                    self._term(arg, sort)
            case s.Aggregate():
                self._aggregate(term, sort)

    def _one_of(self, term: s.Term, sorts: Sequence[str]) -> None:
        _sure(any(self._tries(partial(self._term, term, sort)) for sort in sorts))

    def _aggregate(self, aggregate: s.Aggregate, sort: str) -> None:
        op, targets = aggregate.op, [aggregate.target] if aggregate.target else []
        _sure(sort in {"count": ("number",), "mean": ("float",), "sum": NUMERIC}.get(op, ORDERED))
        witnesses = self._outer.intersection(variable_names([aggregate])).difference(self._sorts)
        _sure(not witnesses or (op in ("min", "max") and witnesses.isdisjoint(self._bindable)))
        _sure(len(ways := _ways(aggregate.body)) == 1)
        inner = _Reading(self._schema, self._program, self._sorts)
        inner.conjunction(ways[0], targets)
        for target in targets:
            inner._term(target, sort)
        _sure(witnesses <= inner._sorts.keys())
        self._sorts |= {name: inner._sorts[name] for name in witnesses}
