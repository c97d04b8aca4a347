"""Z3's `Fixedpoint` with its Datalog engine.

Values are their ranks, as short bit-vectors: that keeps their order, and the engine runs through a whole sort
for a variable that only an equation binds.
"""

import operator
from itertools import product
from typing import Any

import z3

from twinrun.builtin.datalog.peers.plain import Plain
from twinrun.languages.context import Context
from twinrun.languages.datalog.core import Absence, Condition, Matching
from twinrun.languages.datalog.rows import Value
from twinrun.languages.datalog.syntax import Atom, Comparison, Constant, Program, Term, Variable, Wildcard
from twinrun.languages.outcome import Outcome, Unsupported

_COMPARISONS = {"=": operator.eq, "!=": operator.ne, "<": z3.ULT, "<=": z3.ULE, ">": z3.UGT, ">=": z3.UGE}


def version() -> str:
    return str(z3.get_version_string())


def evaluate(program: Program, context: Context) -> Outcome:
    plain = Plain(program)
    return plain.outcome(_Translation(plain).rows_of)


class _Translation:
    def __init__(self, plain: Plain) -> None:
        if plain.folds:
            raise Unsupported("aggregates")
        self._plain = plain
        self._values = sorted(plain.values(), key=lambda value: (isinstance(value, str), value))
        self._sort = z3.BitVecSort(max(1, len(self._values).bit_length()))
        self._ranks = {value: z3.BitVecVal(rank, self._sort) for rank, value in enumerate(self._values)}
        self._relations = {name: self._relation(name, len(kinds)) for name, kinds in plain.kinds.items()}
        self._variables: dict[str, Any] = {}
        self._rules: list[tuple[Any, list[Any]]] = [
            (self._relations[name](*[self._ranks[cell] for cell in row]), [])
            for name, rows in plain.facts.items()
            for row in rows
        ]
        for rule in plain.rules:
            self._rules.append((self._condition(rule.head), [self._condition(c) for c in rule.body]))

    def rows_of(self, name: str) -> list[list[Value]]:
        """A solver for each query, so that no answer depends on the queries before it."""
        solver = z3.Fixedpoint()
        solver.set(engine="datalog")
        solver.register_relation(*self._relations.values())
        solver.declare_var(*self._variables.values())
        for head, body in self._rules:
            solver.rule(head, body or None)
        result = solver.query(self._relations[name])
        if result == z3.unknown:
            raise RuntimeError(f"Z3 gave up: {solver.reason_unknown()}")
        if result == z3.unsat:
            return []
        kinds = self._plain.kinds[name]
        everything = range(1 << self._sort.size())
        rows = {
            row
            for fixed in _assignments(solver.get_answer())
            for row in product(*[[fixed[i]] if i in fixed else everything for i in range(len(kinds))])
        }
        return [[self._value(rank, kind) for rank, kind in zip(row, kinds, strict=True)] for row in rows]

    def _value(self, rank: int, kind: str) -> Value:
        """A wrong answer may hold ranks that stand for no value of the column's kind."""
        if rank < len(self._values) and isinstance(self._values[rank], str) == (kind == "symbol"):
            return self._values[rank]
        return f"<rank {rank}>" if kind == "symbol" else 1_000_000 + rank

    def _relation(self, name: str, arity: int) -> Any:
        return z3.Function(self._plain.name("r", name), *[self._sort] * arity, z3.BoolSort())

    def _condition(self, condition: Condition) -> Any:
        match condition:
            case Atom(relation, args):
                return self._relations[relation](*map(self._term, args))
            case Absence(atom):
                return z3.Not(self._condition(self._projected(atom)))
            case Comparison(op, left, right):
                return _COMPARISONS[op](self._term(left), self._term(right))
        raise Unsupported("match" if isinstance(condition, Matching) else "ranges")

    def _projected(self, atom: Atom) -> Atom:
        """The atom without wildcards, which under negation would mean "for some value, not"."""
        named = tuple([arg for arg in atom.args if not isinstance(arg, Wildcard)])
        if len(named) == len(atom.args):
            return atom
        projection = Atom(f"$projection{len(self._relations)}", named)
        self._relations[projection.relation] = self._relation(projection.relation, len(named))
        self._rules.append((self._condition(projection), [self._condition(atom)]))
        return projection

    def _term(self, term: Term) -> Any:
        if isinstance(term, Constant):
            return self._ranks[term.value]
        if not isinstance(term, Variable | Wildcard):
            raise Unsupported("strings" if getattr(term, "op", "") in ("cat", "strlen") else "arithmetic")
        name = term.name if isinstance(term, Variable) else f"$_{len(self._variables)}"
        if name not in self._variables:
            self._variables[name] = z3.Const(self._plain.name("v", name), self._sort)
        return self._variables[name]


def _assignments(formula: Any) -> list[dict[int, int]]:
    """The disjuncts of an answer, each as the ranks that it fixes for columns."""
    if z3.is_or(formula) or z3.is_false(formula):
        return [fixed for part in formula.children() for fixed in _assignments(part)]
    if z3.is_and(formula) or z3.is_true(formula):
        choices = product(*map(_assignments, formula.children()))
        return [{column: rank for fixed in choice for column, rank in fixed.items()} for choice in choices]
    if not z3.is_eq(formula):
        raise RuntimeError(f"the answer is not a table: {formula}")
    return [{z3.get_var_index(formula.arg(0)): formula.arg(1).as_long()}]
