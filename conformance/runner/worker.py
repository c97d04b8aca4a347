"""What a worker process does. All cases run in one, so that nothing an engine does can end the run."""

import gc
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cache

from twinrun.languages.nesting import headroom
from twinrun.model.errors import unexpected
from twinrun.oracle.target import Target
from twinrun.processes import watchdog
from twinrun.processes.pool import Perform
from twinrun.reports.model import Finding
from twinrun.runner.batch import Batch, BatchResult, CaseSource


@dataclass(frozen=True)
class Job:
    """One batch, as it is sent to a worker."""

    target: int
    """An index, since a target may hold a function that cannot be pickled."""
    number: int
    source: CaseSource
    causes: Sequence[Finding] = ()
    """The findings that the batch knows of when it starts."""
    isolate: bool = False
    """Built-in engines get processes of their own too, since one of them has killed a worker."""


@contextmanager
def worker(targets: Sequence[Target]) -> Iterator[Perform[Job, BatchResult]]:
    watchdog.start(stuck_after=10 + max(target.settings.patience for target in targets))
    # Cases make many trees and few cycles. At its default pace the collector takes a tenth of the time.
    gc.freeze()
    gc.set_threshold(10_000)
    with headroom(), ExitStack() as engines:
        oracles = cache(lambda target, isolate: targets[target].open(engines, isolate))

        def perform(job: Job, tell: Callable[[BatchResult], None]) -> BatchResult:
            """Whatever ends the batch early, its result holds what it had found."""
            batch = Batch(targets[job.target], oracles(job.target, job.isolate), job.causes, tell)
            try:
                job.source(batch)
                batch.result.complete = True
            except KeyboardInterrupt:
                pass
            except Exception as error:
                batch.result.error = unexpected(error)
            return batch.so_far()

        yield perform
