"""A checked program in the smaller Datalog that other engines have, for their adapters to print."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from twinrun.builtin.datalog.peers.patterns import is_portable
from twinrun.languages.datalog.analysis import analyse
from twinrun.languages.datalog.core import Absence, Aggregation, Condition, Enumeration, Kind, Matching
from twinrun.languages.datalog.rows import Row, Rows, Value
from twinrun.languages.datalog.safety import schedule
from twinrun.languages.datalog.syntax import (
    MAX_NUMBER,
    MIN_NUMBER,
    Atom,
    Comparison,
    Constant,
    Operation,
    Program,
    Term,
    Variable,
    with_tables_as_facts,
)
from twinrun.languages.datalog.walk import Node, descendants
from twinrun.languages.outcome import Outcome, Unsupported


@dataclass(frozen=True, slots=True)
class Horn:
    head: Atom
    body: tuple[Condition, ...]


@dataclass(frozen=True, slots=True)
class Fold:
    """`relation` groups `source` by its first `keys` columns, and has those and `op` over each group."""

    relation: str
    source: str
    keys: int
    op: str
    target: int | None


class Plain:
    """Every relation has a column, and none is an eqrel. Aggregates become folds, unless `keep` them.

    The names in it may hold any character, so adapters print them through `name`.
    """

    def __init__(
        self, program: Program, keep: Callable[[Aggregation], bool] = lambda aggregation: False
    ) -> None:
        self._checked = analyse(with_tables_as_facts(program))
        self._keep = keep
        self._numbers: dict[str, int] = {}
        self.kinds: dict[str, tuple[Kind, ...]] = {}
        self.facts: dict[str, list[Row]] = {}
        self.rules: list[Horn] = []
        self.folds: list[Fold] = []
        self._variable_kinds: Mapping[str, Kind] = {}
        for name, relation in self._checked.relations.items():
            self._declare(name, relation.kinds)
            self.facts[name] = [row or (0,) for row in dict.fromkeys(self._checked.facts.get(name, ()))]
            if relation.eqrel:
                self._close(name)
        for stratum in self._checked.strata:
            for clause in stratum.clauses:
                self._variable_kinds = clause.kinds
                self._add(clause.head, self._unfolded(clause.body, (), stratum.relations))

    def name(self, prefix: str, original: str) -> str:
        return f"{prefix}{self._numbers.setdefault(original, len(self._numbers))}"

    def nodes(self) -> list[Node]:
        """The atoms, comparisons and terms of the rules."""
        parts: list[Node] = []
        for condition in [condition for rule in self.rules for condition in (rule.head, *rule.body)]:
            match condition:
                case Atom() | Comparison():
                    parts.append(condition)
                case Absence(atom):
                    parts.append(atom)
                case Matching(pattern, text):
                    parts += [pattern, text]
                case Enumeration(_, start, stop, step):
                    parts += filter(None, (start, stop, step))
        return descendants(parts)

    def values(self) -> set[Value]:
        written = {node.value for node in self.nodes() if isinstance(node, Constant)}
        return written | {cell for rows in self.facts.values() for row in rows for cell in row}

    def refuse_lengths_beyond_ascii(self) -> None:
        """For an engine that measures strings in characters."""
        measures = any([isinstance(node, Operation) and node.op == "strlen" for node in self.nodes()])
        if measures and not all([str(value).isascii() for value in self.values()]):
            raise Unsupported("strlen beyond ASCII", "this engine's lengths are in characters, not bytes")

    def anchored(self, pattern: Term) -> str:
        """The pattern for an engine that searches, and has a dialect of its own."""
        if not isinstance(pattern, Constant):
            raise Unsupported("computed patterns", "this engine is given only constant patterns")
        if not is_portable(text := str(pattern.value), map(str, self.values())):
            message = f"the pattern {text!r} may mean something else in this engine's dialect"
            raise Unsupported("patterns that depend on the regex dialect", message)
        return f"^(?:{text})$"

    def outcome(self, rows_of: Callable[[str], Iterable[Sequence[Value]]]) -> Outcome:
        """The answer, from the engine's rows for each relation that is asked for."""
        answer: dict[str, Rows | int] = {}
        for name in self._checked.outputs + self._checked.counted:
            arity = len(self._checked.relations[name].kinds)
            rows = [tuple(row[:arity]) for row in rows_of(name)]
            if any(
                [
                    isinstance(cell, int) and not MIN_NUMBER <= cell <= MAX_NUMBER
                    for row in rows
                    for cell in row
                ]
            ):
                raise Unsupported("overflow", "this engine's numbers do not wrap at 32 bits")
            answer[name] = rows if name in self._checked.outputs else len(rows)
        return Outcome("ok", answer)

    def _declare(self, name: str, kinds: Sequence[Kind]) -> None:
        self.kinds[name] = tuple(kinds) or ("number",)

    def _add(self, head: Atom, body: Iterable[Condition]) -> None:
        self.rules.append(Horn(_padded(head), tuple(map(_padded_condition, body))))

    def _close(self, name: str) -> None:
        def pair(letters: str) -> Atom:
            return Atom(name, tuple(map(Variable, letters)))

        self._add(pair("yx"), [pair("xy")])
        self._add(pair("xz"), [pair("xy"), pair("yz")])

    def _unfolded(
        self, body: Sequence[Condition], entry: Sequence[Condition], recursive: Sequence[str]
    ) -> list[Condition]:
        conditions = list(entry)
        for condition in body:
            if isinstance(condition, Aggregation) and not self._keep(condition):
                # Keys that came from the rule's own stratum would put the fold in a cycle.
                earlier = [c for c in conditions if not (isinstance(c, Atom) and c.relation in recursive)]
                condition = self._fold(condition, earlier)
            conditions.append(condition)
        return conditions

    def _fold(self, aggregation: Aggregation, earlier: list[Condition]) -> Atom:
        outer, local, result = aggregation.outer, aggregation.local, aggregation.variable
        bound: set[str] = set()
        context, _ = schedule(earlier, bound)
        if not bound.issuperset(outer):
            raise Unsupported(
                "aggregates keyed by recursion", "this engine would find a cycle through the aggregate"
            )
        stem = f"${len(self.kinds)}"

        def auxiliary(role: str, names: Sequence[str]) -> Atom:
            self._declare(f"{stem}{role}", [self._variable_kinds[name] for name in names])
            return Atom(f"{stem}{role}", tuple(map(Variable, names)))

        keys, rows = auxiliary("keys", outer), auxiliary("rows", outer + local)
        folded = auxiliary("folded", (*outer, result))
        self._add(keys, context if outer else ())
        self._add(rows, self._unfolded(aggregation.body, [keys], ()))
        target = None if aggregation.target is None else len(outer) + local.index(aggregation.target)
        self.folds.append(Fold(folded.relation, rows.relation, len(outer), aggregation.op, target))
        if aggregation.op in ("min", "max"):
            return folded
        total = auxiliary("total", (*outer, result))
        some = auxiliary("some", outer)
        self._add(some, [rows])
        self._add(total, [folded])
        self._add(Atom(total.relation, (*keys.args, Constant(0))), [keys, Absence(some)])
        return total


def _padded(atom: Atom) -> Atom:
    return atom if atom.args else Atom(atom.relation, (Constant(0),))


def _padded_condition(condition: Condition) -> Condition:
    match condition:
        case Atom():
            return _padded(condition)
        case Absence(atom):
            return Absence(_padded(atom))
        case Aggregation():
            return replace(condition, body=tuple(map(_padded_condition, condition.body)))
    return condition
