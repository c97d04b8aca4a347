"""The three things that `twinrun bench` can do with a list of claims."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from twinrun.claims.contenders import Contender, ProbeProcess, Site
from twinrun.claims.counts import Counts, check_drift
from twinrun.claims.gate import compare
from twinrun.claims.measuring import count, measure
from twinrun.claims.revisions import built_sites
from twinrun.engines.registry import BUILT_IN, find_language
from twinrun.engines.specs import engine_names, is_foreign
from twinrun.model.claim import Claim
from twinrun.model.errors import UsageError
from twinrun.model.settings import Settings
from twinrun.reports.model import ClaimResult

Measure = Callable[[Claim], ClaimResult]


def in_full(settings: Settings) -> Measure:
    return lambda claim: measure(claim, settings).result


def quickly(settings: Settings, recorded: Counts) -> Measure:
    # Counts do not depend on the process, so each worker keeps one until it ends.
    probe = ProbeProcess(Site(), settings)

    def perform(claim: Claim) -> ClaimResult:
        result = count(claim, settings, probe)
        if is_foreign(claim.engine, settings) or claim.language not in BUILT_IN:
            probe.close()  # Users' files may have modules of the same name.
        check_drift(claim, result, recorded)
        return result

    return perform


def _names_an_engine(baseline: str, claims: Sequence[Claim]) -> bool:
    languages = map(find_language, dict.fromkeys(claim.language for claim in claims))
    return is_foreign(baseline) or any(baseline in engine_names(language) for language in languages)


@contextmanager
def against(
    baseline: str, build: str | None, claims: Sequence[Claim], settings: Settings
) -> Iterator[Measure]:
    """The gate. The baseline is an engine's spec, or else a git revision."""

    def gate(here: Site, there: Site, engine: str | None) -> Measure:
        def perform(claim: Claim) -> ClaimResult:
            candidate = Contender(claim.language, claim.engine, tuple(claim.without), here)
            if engine is None:
                other = replace(candidate, site=there)
            else:
                # Against the same engine, what --without turns off is the change to be judged.
                kept = tuple(name for name in claim.without if name not in settings.without)
                other = Contender(claim.language, engine, kept if engine == claim.engine else (), there)
            return compare(claim, candidate, other, settings)

        return perform

    if not (settings.named(baseline) or _names_an_engine(baseline, claims)):
        with built_sites(baseline, build) as (new, old):
            yield gate(new, old, None)
    elif build is not None:
        raise UsageError(f"--build is for a git revision, and {baseline} is an engine")
    else:
        yield gate(Site(), Site(), baseline)
