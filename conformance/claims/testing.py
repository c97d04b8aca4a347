"""Claims as pytest tests, with their timings in pytest-benchmark's tables and saved runs."""

import warnings
from typing import Any

import msgspec

from twinrun.claims.catalogue import checked
from twinrun.claims.intervals import FEWEST
from twinrun.claims.measuring import Measured, fail_if_inconclusive, measure
from twinrun.claims.wording import describe
from twinrun.model.claim import Claim
from twinrun.model.settings import Settings
from twinrun.reports.status import claim_passed


def assert_claim(
    claim: Claim,
    benchmark: Any = None,
    *,
    reference: str = Settings.reference,
    timeout: float = Settings.timeout,
    memory: int = Settings.memory,
    strict: bool = False,
) -> None:
    """Measure a claim, and fail as `twinrun bench` would. Inconclusive is a warning, unless `strict`.

    `benchmark` is pytest-benchmark's fixture. It gets the CPU time of each round at the largest size.
    """
    __tracebackhide__ = True
    settings = Settings(reference=reference, timeout=timeout, memory=memory)
    recording = benchmark is not None and not benchmark.disabled
    measured = measure(checked(claim, settings), settings, FEWEST if recording else 1)
    if strict:
        fail_if_inconclusive(measured.result)
    if benchmark is not None:
        _record(measured, benchmark)
    if not claim_passed(measured.result):
        raise AssertionError(describe(measured.result))
    if measured.result.verdict == "inconclusive":
        warnings.warn(describe(measured.result), stacklevel=2)


def _record(measured: Measured, benchmark: Any) -> None:
    result = measured.result
    benchmark.group = benchmark.group or result.language
    benchmark.extra_info.update(msgspec.to_builtins(result))
    if not measured.seconds:
        benchmark.skipped = True  # Or it warns that it was never used.
        return
    # Its own clock cannot see into the measured process, so it times nothing, and its figures are replaced.
    benchmark.pedantic(lambda: None, rounds=len(measured.seconds))
    if not benchmark.disabled:
        benchmark.stats.stats.data[:] = measured.seconds
