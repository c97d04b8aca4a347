"""Collects the compiled program, and writes its rules as Datalog's syntax trees."""

from collections.abc import Iterable, Mapping, Sequence

from twinrun.languages.datalog import syntax as datalog
from twinrun.languages.mirrorql.inputs import KINDS
from twinrun.languages.mirrorql.syntax import Row, Type
from twinrun.optimized.mirrorql.goals import Const, Term, Var
from twinrun.optimized.mirrorql.naming import Namer
from twinrun.optimized.mirrorql.steps import Assign, Enumerate, Filter, Lack, Literal, Scan, Tally, scan

_ANYTHING = datalog.Wildcard()


class Rules:
    """The declarations, facts and rules so far."""

    def __init__(self) -> None:
        self.namer = Namer()
        self.declarations: list[datalog.Declaration] = []
        self.facts: list[datalog.Fact] = []
        self.rules: list[datalog.Rule] = []
        self.recursive: set[str] = set()
        """The relations that depend on the component being compiled. No rule of it may negate them."""
        self.shared: dict[str, str] = {}
        """The name of each helper that the whole program needs only once."""

    def declare(self, relation: str, columns: Iterable[tuple[str, Type]], eqrel: bool = False) -> None:
        typed = tuple([datalog.Column(name, KINDS[type_]) for name, type_ in columns])
        self.declarations.append(datalog.Declaration(relation, typed, eqrel))

    def add(self, head: Scan, body: Sequence[Literal]) -> None:
        if (row := _constant_row(head, body)) is not None:
            self.facts.append(datalog.Fact(head.relation, row))
            return
        if self.is_recursive(body):
            self.recursive.add(head.relation)
        seen = set(head.writes)
        shared: set[str] = set()
        for literal in body:
            for names in (literal.reads, literal.writes):
                shared |= names & seen
                seen |= names
        atom = datalog.Atom(head.relation, tuple(map(_term, head.arguments)))
        self.rules.append(datalog.Rule((atom,), tuple([_literal(literal, shared) for literal in body])))

    def is_recursive(self, body: Sequence[Literal]) -> bool:
        return bool(self.recursive) and any(
            [isinstance(step, Scan) and step.relation in self.recursive for step in body]
        )


class Helpers:
    """Makes the extra relations and variables of one predicate."""

    def __init__(self, rules: Rules, owner: str, types: Mapping[str, Type]) -> None:
        self.rules = rules
        self._owner = owner
        self._types = dict(types)

    def type(self, variable: str) -> Type:
        return self._types.get(variable, "int")  # The planner's spare variables are all integers.

    def variable(self, stem: str, type_: Type) -> Var:
        name = f"_{stem.lstrip('_')}_{len(self._types)}"
        self._types[name] = type_
        return Var(name)

    def relation(self, purpose: str, columns: Iterable[str]) -> Scan:
        """A new relation, as an atom whose variables are its columns."""
        name = self.rules.namer.helper(self._owner, purpose)
        names = list(columns)
        self.rules.declare(name, [(column, self.type(column)) for column in names])
        return scan(name, *map(Var, names))


def _constant_row(head: Scan, body: Sequence[Literal]) -> Row | None:
    """The one row of a rule that only assigns constants. As a fact, it costs an engine far less."""
    constants: dict[Term, Term] = {}
    for literal in body:
        if not (isinstance(literal, Assign) and isinstance(literal.value, Const)):
            return None
        constants[literal.target] = literal.value
    cells = [constants.get(argument, argument) for argument in head.arguments]
    row = tuple([cell.value for cell in cells if isinstance(cell, Const)])
    return row if len(row) == len(cells) else None


def _literal(literal: Literal, shared: set[str] | None) -> datalog.Literal:
    """A variable that is not `shared` with the rest of the rule is written `_`, if it occurs only once."""
    match literal:
        case Scan():
            return _atom(literal, literal.reads | literal.writes if shared is None else shared)
        case Filter():
            left, right = _term(literal.left), _term(literal.right)
            if literal.operator == "matches":
                return datalog.Match(right, left)
            if literal.operator == "!matches":
                return datalog.Not(datalog.Match(right, left))
            return datalog.Comparison("=" if literal.operator == "==" else literal.operator, left, right)
        case Assign():
            return datalog.Comparison("=", _term(literal.target), _term(literal.value))
        case Lack():
            return datalog.Not(_atom(literal, literal.reads))
        case Enumerate():
            # Without its step, Datalog's range counts down when the ends are the wrong way round.
            numbers = datalog.Range((_term(literal.low), _term(literal.high), datalog.Constant(1)))
            return datalog.Comparison("=", _term(literal.target), numbers)
        case Tally():
            body = tuple([_literal(inner, None) for inner in literal.literals])
            return datalog.Comparison("=", _term(literal.target), datalog.Aggregate("count", None, body))


def _atom(atom: Scan | Lack, named: set[str] | frozenset[str]) -> datalog.Atom:
    cells = [
        _ANYTHING
        if isinstance(cell, Var) and cell.name not in named and atom.arguments.count(cell) == 1
        else _term(cell)
        for cell in atom.arguments
    ]
    return datalog.Atom(atom.relation, tuple(cells))


def _term(term: Term) -> datalog.Term:
    if isinstance(term, Var):
        return datalog.Variable(term.name)
    if isinstance(term, Const):
        return datalog.Constant(term.value)
    return datalog.Operation(term.operator, tuple([_term(operand) for operand in term.operands]))
