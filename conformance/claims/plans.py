"""The three things that `twinrun bench` can do with a list of claims."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from twinrun.builtin import BUILT_IN
from twinrun.claims.contenders import Contender, ProbeProcess, Site
from twinrun.claims.counts import Counts, check_drift
from twinrun.claims.gate import compare
from twinrun.claims.measuring import count, measure
from twinrun.claims.model import Claim
from twinrun.claims.revisions import built_sites
from twinrun.claims.workers import Task
from twinrun.engines.specs import engine_names, is_foreign
from twinrun.errors import UsageError
from twinrun.registry import find_language
from twinrun.reports.model import ClaimResult
from twinrun.settings import Settings


def in_full(settings: Settings) -> Task:
    return lambda claim: measure(claim, settings).result


def quickly(settings: Settings, recorded: Counts) -> Task:
    # Counts do not depend on the process, so each worker keeps one until it ends.
    probe = ProbeProcess(Site(), settings)

    def task(claim: Claim) -> ClaimResult:
        result = count(claim, settings, probe)
        if is_foreign(claim.engine) or claim.language not in BUILT_IN:
            probe.close()  # Users' files may have modules of the same name.
        check_drift(claim, result, recorded)
        return result

    return task


def _names_an_engine(baseline: str, claims: Sequence[Claim]) -> bool:
    languages = map(find_language, dict.fromkeys(claim.language for claim in claims))
    return is_foreign(baseline) or any(baseline in engine_names(language) for language in languages)


@contextmanager
def against(baseline: str, build: str | None, claims: Sequence[Claim], settings: Settings) -> Iterator[Task]:
    """The gate. The baseline is an engine's spec, or else a git revision."""

    def gate(here: Site, there: Site, engine: str | None) -> Task:
        def task(claim: Claim) -> ClaimResult:
            candidate = Contender(claim.language, claim.engine, tuple(claim.without), here)
            if engine is None:
                other = replace(candidate, site=there)
            else:
                # Against the same engine, what --without turns off is the change to be judged.
                kept = tuple(name for name in claim.without if name not in settings.without)
                other = Contender(claim.language, engine, kept if engine == claim.engine else (), there)
            return compare(claim, candidate, other, settings)

        return task

    if not _names_an_engine(baseline, claims):
        with built_sites(baseline, build) as (new, old):
            yield gate(new, old, None)
    elif build is not None:
        raise UsageError(f"--build is for a git revision, and {baseline} is an engine")
    else:
        yield gate(Site(), Site(), baseline)
