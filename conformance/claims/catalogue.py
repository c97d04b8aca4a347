"""Finds the claims to measure, and refuses those that are malformed."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from twinrun.claims.callbacks import misfit
from twinrun.claims.samples import METRICS
from twinrun.engines.loading import load_declared
from twinrun.engines.registry import every_spec, find_language, resolve_names
from twinrun.engines.specs import OPTIMIZED, REFERENCE
from twinrun.languages.source import Inputs, Source
from twinrun.languages.suggest import suggestion
from twinrun.model.claim import Claim, Growth, Saving, Speedup, Workload
from twinrun.model.errors import UsageError
from twinrun.model.settings import Settings

_SMALL = 4


def claims_of(language: str) -> list[Claim]:
    """The claims that a language declares. It is given by its name, or by a `py:` spec."""
    return [replace(claim, language=language) for claim in find_language(language).claims]


def chosen_claims(names: Sequence[str], ids: Sequence[str], settings: Settings) -> list[Claim]:
    """The user's claims if there are any, and else the languages' own. Each names its language by a spec."""
    languages = resolve_names(names or settings.languages or every_spec(), settings.languages)
    if settings.claims:
        claims = [checked(claim, settings) for spec in settings.claims for claim in _load(spec)]
        claims = [claim for claim in claims if not names or claim.language in languages]
    else:
        claims = [checked(claim, settings) for spec in languages for claim in claims_of(spec)]
    known = [claim.id for claim in claims]
    for name in (*known, *ids):
        if known.count(name) != 1:
            problem = "two claims have the id" if name in known else "there is no claim"
            raise UsageError(f"{problem} {name}{'' if name in known else suggestion(name, known)}")
    return [claim for claim in claims if not ids or claim.id in ids]


def aimed(claims: Sequence[Claim], settings: Settings, *, alone: bool) -> Iterator[Claim]:
    """The claims, with the chosen engines in place of `optimized`, and the chosen switches off.

    A built-in claim that needs the built-in engine's tiers or switches says nothing of another engine. If the
    engine is measured `alone`, it does not matter what the claim's bound needs.
    """
    for claim in claims:
        rival = None if alone or isinstance(claim.bound, Growth) else claim.bound.over.partition("@")[0]
        portable = claim.engine == OPTIMIZED and not claim.without and rival != OPTIMIZED
        for engine in settings.engine:
            if engine == OPTIMIZED or settings.claims or (portable and _may_take(engine, claim, settings)):
                chosen = engine if claim.engine == OPTIMIZED else claim.engine
                off = settings.without if chosen != "reference" else ()
                yield replace(claim, engine=chosen, without=tuple(dict.fromkeys([*claim.without, *off])))
                if claim.engine != OPTIMIZED:
                    break


def _may_take(engine: str, claim: Claim, settings: Settings) -> bool:
    """Whether a built-in claim's workload is free of syntax that is newer than the engine may be."""
    language = find_language(claim.language)
    if engine.partition("@")[0] in (OPTIMIZED, REFERENCE):
        return True
    case = claim.workload.build(min(_SMALL, *claim.sizes))
    case = language.parse(Source(case), Inputs()) if isinstance(case, str) else case
    declared = next((peer.features for peer in language.peers if peer.name == engine), ())
    return language.features_of(case) <= {*language.default_features(settings.include), *declared}


def checked(claim: Claim, settings: Settings) -> Claim:
    if not isinstance(claim, Claim):
        raise UsageError(f"expected a twinrun.Claim, not a {type(claim).__name__}")
    for problem in _problems(claim):
        raise UsageError(f"the claim {claim.id}: {problem}")
    return replace(claim, language=resolve_names([claim.language], settings.languages)[0])


def _problems(claim: Claim) -> Iterator[str]:
    bound = claim.bound
    if not isinstance(claim.workload, Workload):
        yield "its workload must be a twinrun.Workload"
    workload = claim.workload
    if not (isinstance(workload.name, str) and isinstance(claim.statement, str)):
        yield "its statement and its workload's name must be strings"
    if problem := misfit(workload.build, "n"):
        yield f"its workload's build {problem}"
    if workload.check is not None and (problem := misfit(workload.check, "n", "answer")):
        yield f"its workload's check {problem}"
    if not isinstance(bound, Growth | Speedup | Saving):
        yield "its bound must be a twinrun.Growth, Speedup or Saving"
    figure = bound.factor if isinstance(bound, Speedup) else bound.exponent
    for number in (figure, claim.slowdown, claim.drift):
        if not (isinstance(number, int | float) and 0 <= number < math.inf):
            yield f"its bound, slowdown and drift must be numbers of 0 or more, not {number!r}"
    other = () if isinstance(bound, Growth) else (bound.over,)
    if not all(isinstance(name, str) for name in (claim.id, claim.language, claim.engine, *other)):
        yield "its id, language and engines must be strings, such as py:engine.py:run"
    lists = (claim.without, claim.metrics, () if isinstance(bound, Growth) else bound.without)
    if any(isinstance(names, str) for names in lists):
        yield "`without` and `metrics` are lists of names, not strings"
    if not all(isinstance(names, Collection) and all(isinstance(n, str) for n in names) for names in lists):
        yield "`without` and `metrics` must be lists of names"
    if not claim.metrics or not set(claim.metrics) <= set(METRICS):
        yield f"its metrics must be some of {', '.join(METRICS)}"
    if claim.expected not in ("confirmed", "refuted"):
        yield "it must expect to be confirmed or refuted"
    fewest = 1 if isinstance(bound, Speedup) else 3
    for sizes in (claim.sizes, claim.quick or claim.sizes):
        whole = isinstance(sizes, Sequence) and all(isinstance(size, int) for size in sizes)
        if not (whole and len(sizes) >= fewest and all(a < b for a, b in pairwise([0, *sizes]))):
            yield f"it needs {fewest} or more sizes, which are positive whole numbers in ascending order"


def _load(spec: str) -> Sequence[Claim]:
    found = load_declared(spec, "the claims")
    claims: Sequence[Any] = found if isinstance(found, Sequence) else [found]
    if not claims or not all(isinstance(claim, Claim) for claim in claims):
        raise UsageError(f"{spec} is neither a twinrun.Claim nor a list of them")
    return claims
