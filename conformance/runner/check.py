"""`check`: known and saved findings first, then cases from Hypothesis."""

from collections.abc import Sequence
from functools import partial

from twinrun.oracle.target import Target
from twinrun.runner.batch import BATCH_SIZE
from twinrun.runner.invocation import Recorder
from twinrun.runner.output import Output
from twinrun.runner.schedule import CASES, EXAMPLES, REPLAYS, VARIANTS, Plan, Schedule, listed
from twinrun.runner.scheduler import Conclusion, Observer, run_schedules
from twinrun.runner.sources.drawn import drawn_cases, replay_database
from twinrun.runner.sources.replays import example_cases, replay_saved
from twinrun.runner.sources.seeded import uncounted_cases

_WIDER = 4


def run_check(
    targets: Sequence[Target], recorder: Recorder, output: Output | None, observe: Observer = lambda _: None
) -> Conclusion:
    """The targets share their settings, which have a seed. Without an output folder, only new cases run."""
    first = targets[0]
    seed, examples = first.settings.seed or 0, first.settings.examples
    # Before findings are accepted, look for their other forms, which other seeds would report as new.
    further = _WIDER * examples if first.accept and not first.fail_fast else 0
    phases = {
        REPLAYS: listed([replay_saved, replay_database] if output else []),
        CASES: listed([partial(drawn_cases, seed, *batch) for batch in _batches(examples)]),
        VARIANTS: listed([partial(uncounted_cases, seed, *batch) for batch in _batches(further)]),
    }
    schedules = [Schedule(target, {EXAMPLES: examples_of(target)} | phases) for target in targets]
    return run_schedules(schedules, recorder, output, observe)


def examples_of(target: Target) -> Plan:
    return listed([partial(example_cases, *batch) for batch in _batches(len(target.resolved.examples))])


def _batches(cases: int) -> list[tuple[int, int]]:
    """The index of each one's first case, and how many it has."""
    return [(start, min(BATCH_SIZE, cases - start)) for start in range(0, cases, BATCH_SIZE)]
