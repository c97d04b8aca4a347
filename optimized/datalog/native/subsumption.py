"""Subsumption over rows that only get added: a subsumed row goes into a second relation, which hides it.

Every plan passes over the hidden rows that it reads, and derives none of them again. From time to time they
are sifted out, so that they cost no more than a share of the work.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from twinrun.languages.datalog.core import Clause, Relation
from twinrun.languages.datalog.syntax import Atom, Comparison, Term, Variable
from twinrun.optimized.datalog.native.indexes import Index
from twinrun.optimized.datalog.native.ir import Function
from twinrun.optimized.datalog.native.relations import PackedRelation
from twinrun.optimized.datalog.native.sets import SetHeader
from twinrun.optimized.datalog.native.storage import Storage
from twinrun.optimized.datalog.plans import Assign, Plan, Scan, Step

_WORK_PER_SIFTED_ROW = 32


class Hider:
    """A relation with subsumption, while its stratum runs."""

    def __init__(self, name: str, subsumed: str, sift: Callable[[], int], storage: Storage) -> None:
        self._relation, self._subsumed = storage.relation(name), storage.relation(subsumed).header
        self._indexes = [index for index, own in storage.indexes_in_use.items() if own == name]
        self._sift = sift
        self._gauge = storage.gauge
        self._rate = 0 if storage.heap.sizes.eager else _WORK_PER_SIFTED_ROW
        self._sifted, self._work = 0, storage.gauge.work

    @property
    def hidden(self) -> int:
        """How many of its rows are."""
        return int(self._subsumed.count) - self._sifted

    @property
    def is_due(self) -> bool:
        return bool(self._gauge.work - self._work >= self._rate * self._relation.header.room)

    def sift(self) -> None:
        if self.hidden:
            self._sift()
            self._sifted, self._work = self._subsumed.count, self._gauge.work
            self._relation.drop_set()
            for index in self._indexes:
                index.clear()


def alternate(
    subsume: Callable[[], int],
    derive: Callable[[], int],
    relations: Sequence[Relation],
    hiders: Mapping[str, Hider],
    storage: Storage,
) -> None:
    headers = {relation.name: storage.relation(relation.name).header for relation in relations}
    limits = {relation.name: relation.limit for relation in relations if relation.limit is not None}
    while True:
        subsume()
        sizes = {
            name: headers[name].count - (hiders[name].hidden if name in hiders else 0) for name in limits
        }
        if any([sizes[name] >= limit for name, limit in limits.items()]):
            break
        derive()
        if all([header.count == header.visible for header in headers.values()]):
            break
        for name, hider in hiders.items():
            if hider.is_due:
                hider.sift()
                storage.relation(name).build_set()
    for hider in hiders.values():
        hider.sift()


def hiding(plan: Plan, own: Mapping[str, Relation]) -> Plan:
    """`own` are the relations of the stratum. A test waits for the cheaper steps after its scan."""
    steps: list[Step] = []
    tests: list[Step] = []
    for place, step in enumerate(plan.steps):
        if not isinstance(step, Assign | Comparison):
            steps += tests
            tests = []
        if isinstance(step, Scan) and step.relation in own and (hidden := own[step.relation].subsumed):
            row: dict[int, Term] = dict(zip(step.columns, step.key, strict=True))
            columns = range(len(own[step.relation].kinds))
            named = {f"$row{place}.{column}": column for column in columns if column not in row}
            row |= {column: Variable(name) for name, column in named.items()}
            step = replace(step, binds=step.binds | named, passes="each")
            tests.append(absence(hidden, [row[column] for column in columns]))
        steps.append(step)
    steps += tests
    head = plan.clause.head
    if hidden := own[head.relation].subsumed:
        cells = [Variable(f"$head{column}") for column in range(len(head.args))]
        steps += [Assign(cell.name, term) for cell, term in zip(cells, head.args, strict=True)]
        steps.append(absence(hidden, cells))
        head = Atom(head.relation, tuple(cells))
    return Plan(Clause(head, plan.clause.body, plan.clause.kinds), steps, plan.delta)


def absence(relation: str, row: Sequence[Term]) -> Scan:
    return Scan(relation, tuple(range(len(row))), list(row), {}, [], "none")


def sifting(name: str, relation: PackedRelation, hidden: Index) -> Function:
    """Moves the rows that are not hidden together. Those that are not yet visible stay so."""
    f, header, width = Function(name), relation.header.pointer, relation.width
    kept, rows, count = (
        f.slot("i64", 0),
        SetHeader.get(f, header, "rows", "ptr"),
        SetHeader.get(f, header, "count"),
    )
    with f.each(count) as (index, following):
        cells = f.read(f.row(rows, width, index), range(width))
        f.require(f.let(f"icmp eq i64 {hidden.emit_lookup(f, cells)[1]}, 0"), following)
        f.write(f.row(rows, width, f.load("i64", kept)), cells)
        f.increase(kept)
    change = f.let(f"sub i64 {f.load('i64', kept)}, {count}")
    for field in ("count", "visible"):
        f.increase(SetHeader.at(f, header, field), change)
    return f
