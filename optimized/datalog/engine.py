"""The optimized engine: rewrite the program, then take each stratum to the back end that its work pays for.

A stratum starts in the interpreter. When it has used up its allowance there it starts again, from the rows
that it has so far, as compiled Python, and then in the same way as machine code. Rows only ever get added,
and every back end begins by counting all of them as new, so nothing is lost by a move. A stratum with
subsumption or a size limit depends on its rounds, and so starts again from its given rows.
"""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from twinrun.languages.context import AUTO, Context
from twinrun.languages.datalog.analysis import analyse
from twinrun.languages.datalog.rows import Rows
from twinrun.languages.datalog.syntax import Program
from twinrun.languages.outcome import Outcome
from twinrun.optimized.datalog import SWITCHES, limits, rounds, semi_naive
from twinrun.optimized.datalog.compilation import compile_plan
from twinrun.optimized.datalog.database import Database
from twinrun.optimized.datalog.interpreter import Interpreter
from twinrun.optimized.datalog.limits import Outgrown
from twinrun.optimized.datalog.native.coverage import switches_needed
from twinrun.optimized.datalog.plans import Fixpoint
from twinrun.optimized.datalog.rewriting import rewrite

if TYPE_CHECKING:
    from twinrun.optimized.datalog.native.machine import Machine


@dataclass(frozen=True, slots=True)
class _Allowances:
    """The work that a stratum may do before it moves on. 0 skips the back end."""

    interpreted: int
    """For each plan, as is the cost of compiling."""
    compiled: int
    start: int = 0
    """More for compiled Python, once in an evaluation, against the cost of loading LLVM."""
    tiny_tables: bool = False


_ALLOWANCES = {
    AUTO: _Allowances(interpreted=250, compiled=6000, start=50_000),
    "compiled": _Allowances(interpreted=0, compiled=6000, start=50_000),
    "native": _Allowances(interpreted=0, compiled=0, tiny_tables=True),
    "handover": _Allowances(interpreted=3, compiled=5, tiny_tables=True),
}


def evaluate(program: Program, context: Context) -> Outcome:
    if context.tier == "plain":
        return _evaluate(program, context, Context(frozenset(SWITCHES), fuel=context.fuel))
    return _evaluate(program, context, context)


def _evaluate(program: Program, caller: Context, context: Context) -> Outcome:
    checked = analyse(program)
    rules, strata = rewrite(checked, context)
    database = Database(rules, context)
    ladder = _Ladder(database, context)
    answer: dict[str, Rows | int] = {}
    try:
        for stratum in strata:
            if stratum.clauses:
                ladder.saturate(semi_naive.plan_stratum(stratum, database, context))
        for name in checked.outputs:
            answer[name] = rows = database.distinct_rows(rules.wanted[name])
            if rules.relations[rules.wanted[name]].eqrel:
                limits.check_rows(len(rows), limits.MAX_PYTHON_ROWS)
        for name in checked.counted:
            answer[name] = len(database.distinct_rows(rules.wanted[name]))
    finally:
        caller.work += database.meter.work
    return Outcome("ok", answer)


class _Ladder:
    def __init__(self, database: Database, context: Context) -> None:
        self._database = database
        self._context = context
        self._allowances = _ALLOWANCES[context.tier]
        self._machine: Machine | None = None

    def saturate(self, fixpoint: Fixpoint) -> None:
        context, allowances = self._context, self._allowances
        plans = len(fixpoint.base) + len(fixpoint.recursive)
        compiles, may_go_native = context.enabled("compilation"), context.enabled("native")
        to_convert = self._rows_to_convert(fixpoint)
        allowance = allowances.interpreted * plans
        if compiles and to_convert < allowance and self._in_python(fixpoint, allowance, compiled=False):
            return
        needed = switches_needed(fixpoint, self._database) if may_go_native else None
        if needed is not None and all(map(context.enabled, needed)):
            allowance = allowances.compiled * plans + (0 if self._machine else allowances.start)
            if to_convert >= allowance or not self._in_python(fixpoint, allowance, compiles):
                self._in_machine_code(fixpoint, needed)
            return
        if may_go_native:
            context.fire("native-fallback")
        self._in_python(fixpoint, None, compiles)

    def _rows_to_convert(self, fixpoint: Fixpoint) -> int:
        """Rows that Python would first have to turn into tuples, which is work too."""
        unconverted = [name for name in fixpoint.sizes if not self._database.is_stored(name)]
        return sum([fixpoint.sizes[name] for name in unconverted])

    def _in_python(self, fixpoint: Fixpoint, allowance: int | None, compiled: bool) -> bool:
        """Whether the stratum was finished within the allowance."""
        if compiled:
            self._context.fire("compilation")
        prepare = partial(compile_plan if compiled else Interpreter, database=self._database)
        in_rounds = self._database.relations[fixpoint.relations[0]].in_rounds
        try:
            self._database.meter.allow(allowance)
            (rounds if in_rounds else semi_naive).saturate(fixpoint, self._database, prepare)
        except Outgrown:
            if in_rounds:
                self._database.forget(fixpoint.relations)
            self._context.fire("handover")
            return False
        return True

    def _in_machine_code(self, fixpoint: Fixpoint, switches: set[str]) -> None:
        from twinrun.optimized.datalog.native.machine import Machine

        for switch in ("native", *switches):
            self._context.fire(switch)
        self._database.meter.allow(None)
        self._machine = self._machine or Machine(self._database, self._context, self._allowances.tiny_tables)
        self._machine.saturate(fixpoint)
