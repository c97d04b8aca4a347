"""A `not` that takes its values from a recursion, written without negating anything recursive.

In `p(x) and not F(x)`, a helper for `F` that is seeded from `p` depends on `p`, and Datalog will not let `p`
negate it. So the failure of `F` is derived instead, which is monotone in the seed. Each step of the plan has
two relations: the rows that reach it, and those of them that lead to no solution. A row fails if the step
drops it, or if every row that the step makes of it fails. "Every" is a loop that goes through those rows in
order, and gets to the end only past failures. All that `F` calls lies in earlier strata, and may be negated.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce

from twinrun.optimized.mirrorql.goals import OPPOSITE, Const, Term, Var, names_in, op
from twinrun.optimized.mirrorql.length import measured
from twinrun.optimized.mirrorql.rules import Helpers
from twinrun.optimized.mirrorql.steps import (
    Assign,
    Enumerate,
    Filter,
    Length,
    Literal,
    Missing,
    Scan,
    Step,
    Steps,
    Tally,
    Union,
    assign,
    filter_,
    lack,
    last_reads,
    scan,
)


@dataclass(frozen=True, slots=True)
class Stage:
    """A point in a plan. Where a stage is None, the plan has ended, and every row is a solution."""

    reached: Scan
    failed: Scan


class Refutation:
    def __init__(self, helpers: Helpers, define: Callable[[Scan, Steps, Sequence[Literal]], None]) -> None:
        self._helpers = helpers
        self._add = helpers.rules.add
        self._define = define

    def refuted(self, negation: Missing, seed: Sequence[Literal]) -> Scan:
        """An atom that holds for those values of the seed for which the negation does."""
        first = self._stage(sorted(negation.reads))
        self._add(first.reached, seed)
        self._chain(negation.steps, first, None)
        return first.failed

    def _stage(self, columns: Sequence[str]) -> Stage:
        stage = Stage(self._helpers.relation("reached", columns), self._helpers.relation("failed", columns))
        self._helpers.rules.recursive.update((stage.reached.relation, stage.failed.relation))
        return stage

    def _chain(self, steps: Steps, here: Stage, end: Stage | None) -> None:
        if not steps:
            self._pass(here, [], end)
            return
        last_read = last_reads(steps) | dict.fromkeys(end.reached.writes if end else (), len(steps))
        for index, step in enumerate(steps[:-1]):
            rest = self._stage(
                [n for n in sorted(here.reached.writes | step.writes) if last_read.get(n, -1) > index]
            )
            self._step(step, here, rest)
            here = rest
        self._step(steps[-1], here, end)

    def _step(self, step: Step, here: Stage, rest: Stage | None) -> None:
        match step:
            case Filter():
                self._add(
                    here.failed, [here.reached, filter_(OPPOSITE[step.operator], step.left, step.right)]
                )
                self._pass(here, [step], rest)
            case Assign():
                self._pass(here, [step], rest)
            case Length():
                self._pass(here, [measured(step, [here.reached], self._helpers)], rest)
            case Missing():
                # Rows that this drops go on too, harmlessly: to stop them would take a second copy of it.
                self._define(here.failed, step.steps, [here.reached])
                self._pass(here, [], rest)
            case Union():
                failures = [
                    self._helpers.relation("failed", sorted(here.failed.writes)) for _ in step.branches
                ]
                for branch, failed in zip(step.branches, failures, strict=True):
                    self._chain(branch, Stage(here.reached, failed), rest)
                self._add(here.failed, failures)
            case Enumerate():
                self._every_number(step, here, rest)
            case Scan():
                self._every_row(step, here, rest)

    def _pass(self, here: Stage, through: list[Literal], rest: Stage | None) -> None:
        """For literals that make at most one row of each."""
        if rest is not None:
            self._add(rest.reached, [here.reached, *through])
            self._add(here.failed, [here.reached, *through, rest.failed])

    def _every_number(self, step: Enumerate, here: Stage, rest: Stage | None) -> None:
        number = step.target
        if rest is None:
            self._add(here.failed, [here.reached, filter_(">=", step.low, step.high)])
            return
        self._add(rest.reached, [here.reached, step])
        cursor = self._loop(here, number, step.low, [filter_("<", number, step.high), rest.failed])
        self._add(here.failed, [cursor, filter_(">=", number, step.high)])

    def _every_row(self, step: Scan, here: Stage, rest: Stage | None) -> None:
        key = sorted(step.reads)
        wanted = sorted(step.writes & rest.reached.writes) if rest else []
        rows = self._helpers.relation("rows", key + wanted)
        self._add(rows, [step])
        if rest is None or not wanted:
            self._add(here.failed, [here.reached, lack(rows, step.reads)])
            self._pass(here, [rows], rest)
            return
        self._add(rest.reached, [here.reached, rows])
        place = self._helpers.variable("place", "int")
        ranked = self._ranked(rows, key, wanted, place)
        cursor = self._loop(here, place, Const(0), [ranked, rest.failed])
        self._add(here.failed, [cursor, lack(ranked, step.reads | {place.name})])

    def _loop(self, here: Stage, counter: Var, start: Term, onwards: list[Literal]) -> Scan:
        """For each row that gets here, the counter's values: it goes up by one while `onwards` holds."""
        row = here.reached.arguments
        cursor = self._helpers.relation("upto", [*sorted(here.reached.writes), counter.name])
        self._add(scan(cursor.relation, *row, start), [here.reached])
        self._add(scan(cursor.relation, *row, op("+", counter, Const(1))), [cursor, *onwards])
        return cursor

    def _ranked(self, rows: Scan, key: list[str], wanted: list[str], place: Var) -> Scan:
        """Numbers the rows of each key from 0, by counting those that come before in dictionary order."""
        tallies = []
        for column in range(len(wanted)):
            same = key + wanted[:column]
            others = [self._helpers.variable(name, self._helpers.type(name)) for name in wanted[column:]]
            earlier = (
                scan(rows.relation, *map(Var, same), *others),
                filter_("<", others[0], Var(wanted[column])),
            )
            count = self._helpers.variable("earlier", "int")
            tallies.append(Tally(frozenset([*same, wanted[column]]), names_in(count), count, earlier))
        total = reduce(lambda left, right: op("+", left, right), [tally.target for tally in tallies])
        ranked = self._helpers.relation("ranked", [*key, *wanted, place.name])
        self._add(ranked, [rows, *tallies, assign(place, total)])
        return ranked
