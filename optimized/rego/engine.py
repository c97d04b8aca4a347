"""Prepares a policy once, and then decides on any number of inputs."""

from contextlib import suppress
from math import inf
from operator import attrgetter

from twinrun.languages.collector import collector_paused
from twinrun.languages.context import Context
from twinrun.languages.nesting import headroom
from twinrun.languages.outcome import LimitReached, Outcome, Stop
from twinrun.languages.rego import core
from twinrun.languages.rego.analysis import analyse
from twinrun.languages.rego.query import Answer, gathered
from twinrun.languages.rego.syntax import Case
from twinrun.languages.rego.values import MaybeValue
from twinrun.optimized.rego import DIRECT, PLAIN, SPECIALIZED, SWITCHES
from twinrun.optimized.rego.definitions import Definitions
from twinrun.optimized.rego.machine import Machine, RulesOf
from twinrun.optimized.rego.partial_evaluation import Specializer
from twinrun.optimized.rego.world import World

_FRAMES = 5 * core.FRAMES
"""Each statement holds frames while the rest of its body runs. None of them is on the C stack."""
_WORK_PER_FUEL = 10
"""Fuel counts statements. Work also counts keys and members that match nothing."""


class Prepared:
    """A case's policy, stored data and query, with the context's switches and tier. Its input is ignored."""

    def __init__(self, case: Case, context: Context) -> None:
        checked = analyse(case)
        self._case = case
        self._settings = context.without, context.tier
        self._used: set[str] = set()
        without = frozenset(SWITCHES) if context.tier == PLAIN else context.without
        worthwhile = context.tier == SPECIALIZED or (bool(case.data) and context.tier != DIRECT)
        self._specializer = None
        rules_of: RulesOf = attrgetter("rules")
        if worthwhile and "partial-evaluation" not in without:
            self._specializer = Specializer(checked, case, without, self._used)
            rules_of = self._specializer.rules
        self._machine = Machine(checked.program, case.strict, without, rules_of, self._used, Definitions)
        self._query = Definitions([checked.program.query], self._machine)

    def discard_code(self) -> None:
        self._machine.discard_code()
        if self._specializer:
            self._specializer.discard_code()

    def serves(self, case: Case, context: Context) -> bool:
        own = self._case
        same = case.modules is own.modules and case.query is own.query and case.data is own.data
        return same and case.strict == own.strict and (context.without, context.tier) == self._settings

    def decide(self, given: MaybeValue, context: Context) -> Answer:
        limit = inf if context.fuel is None else context.fuel * _WORK_PER_FUEL
        try:
            with headroom(_FRAMES), collector_paused():
                rows = self._query.rows((), World(context, limit, given, self._case.data))
        except RecursionError:
            raise LimitReached("depth", "rules need one another too deeply") from None
        finally:
            context.fired |= self._used
        return gathered([value for (value,) in rows], self._machine.program.single)


_last: list[Prepared] = []


def evaluate(case: Case, context: Context) -> Outcome:
    """A case that differs from the last one only in its input is decided without preparing again."""
    if not (_last and _last[0].serves(case, context)):
        if _last:
            _last.pop().discard_code()
        _last.append(Prepared(case, context))
    for given in case.earlier:
        with suppress(Stop):
            _last[0].decide(given, Context(fuel=context.fuel))
    return Outcome("ok", _last[0].decide(case.input, context))
