"""The reference for Datalog: apply every rule to everything, in nested loops, until nothing changes.

It reads the rules as they were written. Scopes, negation, the order of conditions and the strata are its own
work, so that a fault in the lowered form, which all other engines are given, shows as a difference.
"""

from twinrun.languages.context import Context
from twinrun.languages.datalog.analysis import analyse
from twinrun.languages.datalog.rows import Row
from twinrun.languages.datalog.syntax import Program
from twinrun.languages.outcome import LimitReached, Outcome
from twinrun.reference.datalog.goals import Derivation, derivations
from twinrun.reference.datalog.solutions import Solver
from twinrun.reference.datalog.strata import strata

MAX_ROWS = 10_000_000


def evaluate(program: Program, context: Context) -> Outcome:
    checked, rows = analyse(program), _Model(program, context).rows
    answer: dict[str, set[Row] | int] = {name: rows[name] for name in checked.outputs}
    return Outcome("ok", answer | {name: len(rows[name]) for name in checked.counted})


def conventions(program: Program, context: Context) -> set[str]:
    """The choices of ours that this program's answer rests on. Another engine need not share them."""
    return _Model(program, context).solver.conventions


def solver_of(program: Program, context: Context) -> Solver:
    """Over the rows of every relation in the result."""
    return _Model(program, context).solver


class _Model:
    def __init__(self, program: Program, context: Context) -> None:
        checked = analyse(program)
        written = checked.written
        self.rows = {d.name: set(checked.facts.get(d.name, ())) for d in written.declarations}
        for table in checked.tables:
            self.rows[table.relation].update(table)
        self.solver = Solver(self.rows, context)
        self._eqrels = {declared.name for declared in written.declarations if declared.eqrel}
        self._limits = dict(written.limits)
        rules: dict[str, list[Derivation]] = {name: [] for name in self.rows}
        for rule in written.rules:
            rules[rule.heads[0].relation] += derivations(rule)
        subsumptions: dict[str, list[Derivation]] = {name: [] for name in self.rows}
        for rule in written.subsumptions:
            subsumptions[rule.heads[0].relation] += derivations(rule)
        reads = {name: [r for d in rules[name] + subsumptions[name] for r in d.reads] for name in self.rows}
        for names in strata(reads):
            own = [rule for name in names for rule in rules[name]]
            self._saturate(names, own, [rule for name in names for rule in subsumptions[name]])

    def _saturate(self, names: list[str], rules: list[Derivation], subsumptions: list[Derivation]) -> None:
        """Rules that read nothing of the stratum run once, and the others in rounds.

        Each round begins by removing the subsumed rows, which then never come back.
        """
        recursive = [rule for rule in rules if not rule.reads.isdisjoint(names)]
        for rule in rules:
            if rule.reads.isdisjoint(names):
                self._add(rule.heads[0].relation, self._consequences(rule))
        removed: dict[str, set[Row]] = {name: set() for name in names}
        while True:
            for rule in subsumptions:
                pairs = self.solver.instances(rule)
                removed[rule.heads[0].relation].update(
                    [lesser for lesser, greater in pairs if lesser != greater]
                )
            for name in names:
                self.rows[name] -= removed[name]
            if any([len(self.rows[name]) >= self._limits[name] for name in names if name in self._limits]):
                return
            derived = [(rule.heads[0].relation, self._consequences(rule)) for rule in recursive]
            derived += [(name, self._equivalences(self.rows[name])) for name in names if name in self._eqrels]
            if not any([self._add(name, rows - removed[name]) for name, rows in derived]):
                return

    def _add(self, name: str, rows: set[Row]) -> bool:
        grows = not rows <= self.rows[name]
        self.rows[name] |= rows
        _check_size(self.rows[name])
        return grows

    def _consequences(self, rule: Derivation) -> set[Row]:
        rows: set[Row] = set()
        for [row] in self.solver.instances(rule):
            rows.add(row)
            _check_size(rows)
        return rows

    def _equivalences(self, pairs: set[Row]) -> set[Row]:
        """One step of reflexivity, symmetry and transitivity."""
        self.solver.spend(len(pairs) ** 2)
        step: set[Row] = {pair for a, b in pairs for pair in ((a, a), (b, b), (b, a))}
        return step | {(a, d) for a, b in pairs for c, d in pairs if b == c}


def _check_size(rows: set[Row]) -> None:
    if len(rows) > MAX_ROWS:
        raise LimitReached("rows", f"a relation has more than {MAX_ROWS} rows")
