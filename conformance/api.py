"""The functions of the public API."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from twinrun.engines.callbacks import guarded
from twinrun.engines.function import read_answer
from twinrun.engines.registry import LanguageSpec, find_language
from twinrun.engines.request import Request
from twinrun.engines.specs import (
    OPTIMIZED,
    REFERENCE,
    EngineSpec,
    engine_names,
    evaluate_once,
    is_foreign,
    spec_name,
)
from twinrun.engines.wire import outcome_to_json
from twinrun.languages.context import Context
from twinrun.languages.nesting import headroom
from twinrun.languages.outcome import Stop
from twinrun.languages.source import Inputs, Source
from twinrun.model.errors import UsageError
from twinrun.model.named import NamedEngine
from twinrun.model.settings import Settings, load_settings, named_engines

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

    from twinrun.reports.model import Finding, Report

Location = str | os.PathLike[str]


@dataclass(frozen=True, repr=False)
class Result:
    """What `check` found. As a string, it is what the command prints."""

    report: Report
    """With the fields of `report.json`."""

    @property
    def passed(self) -> bool:
        from twinrun.reports.status import passed

        return passed(self.report)

    @property
    def findings(self) -> list[Finding]:
        """Those that are not known, the smallest first."""
        new = {
            finding.id: finding for run in self.report.runs for finding in run.findings if not finding.known
        }
        return sorted(new.values(), key=lambda finding: (finding.size, len(finding.source)))

    def __bool__(self) -> bool:
        """So that `assert twinrun.check(...)` can fail."""
        return self.passed

    def __repr__(self) -> str:
        from twinrun.reports.terminal import summarize

        return f"{summarize(self.report)}\n\nseed {self.report.invocations[0].seed}"


def check(
    language: LanguageSpec,
    engine: EngineSpec = OPTIMIZED,
    *,
    reference: EngineSpec = REFERENCE,
    examples: int = Settings.examples,
    seed: int | None = None,
    without: Iterable[str] = (),
    skip: Iterable[str] = (),
    include: Iterable[str] = (),
    corpus: Location | Iterable[Location] = (),
    grammar: Location | None = None,
    extension: str | None = None,
    mask: Iterable[str] = (),
    unordered: bool = False,
    engines: Mapping[str, Any] | None = None,
    timeout: float = Settings.timeout,
    memory: int = Settings.memory,
    reduce_time: float | None = Settings.reduce_time,
    jobs: int | None = 1,
    known: Location | None = None,
    out: Location | None = None,
    fail_fast: bool = False,
) -> Result:
    """Compare an engine with the reference on generated cases, as `twinrun check` does.

    An engine is a spec, a function of a `Request`, or a name from `engines` or else the settings file.
    With `out`, saved findings run first, and the findings
    and the report are written there. Raises `UsageError` and `EngineStartError`.
    """
    from twinrun.runner.check import run_check
    from twinrun.runner.invocation import Recorder, seeded
    from twinrun.runner.output import output_to
    from twinrun.runner.targets import targets_of

    settings = Settings(
        engine=(spec_name(engine),),
        reference=spec_name(reference),
        without=_names(without),
        skip=_names(skip),
        include=_names(include),
        corpus=tuple(map(Path, [corpus] if isinstance(corpus, str | os.PathLike) else corpus)),
        grammar=None if grammar is None else Path(grammar),
        extension=extension,
        mask=(mask,) if isinstance(mask, str) else tuple(mask),
        unordered=unordered,
        engines=_defined(language, engine, reference) if engines is None else named_engines(engines),
        seed=seed,
        jobs=jobs,
        timeout=timeout,
        memory=memory,
        reduce_time=reduce_time,
        examples=examples,
        known=None if known is None else Path(known),
    )
    settings = seeded(settings if out is None else replace(settings, out=Path(out)))
    targets = targets_of([language], [engine], reference, settings, fail_fast=fail_fast)
    recorder = Recorder(f"twinrun.check({find_language(language).name!r})", settings)
    with nullcontext() if out is None else output_to(settings.out) as output:
        conclusion = run_check(targets, recorder, output)
        if output:
            output.publish(conclusion.report)
    if out is None:
        for finding in (finding for run in conclusion.report.runs for finding in run.findings):
            finding.file = finding.replay = ""
    if conclusion.report.partial:
        raise KeyboardInterrupt
    if conclusion.errors:
        raise conclusion.errors[0]
    return Result(conclusion.report)


def evaluate(
    language: LanguageSpec,
    source: str,
    engine: EngineSpec = REFERENCE,
    *,
    without: Iterable[str] = (),
    fuel: int | None = None,
) -> dict[str, Any]:
    """The outcome of a program in its JSON form, as `twinrun eval --json` prints it."""
    found = guarded(find_language(language))
    with headroom():
        try:
            case = found.parse(Source(source), Inputs())
        except Stop as stop:
            return outcome_to_json(found, stop.outcome())
        context = Context(frozenset(_names(without)), fuel=fuel)
        return outcome_to_json(
            found, evaluate_once(engine, found, case, context, Settings(engines=_defined(language, engine)))
        )


def cases(language: LanguageSpec, features: Iterable[str] | None = None) -> SearchStrategy[Request]:
    """A Hypothesis strategy for a language's cases, each with a random subset of the features.

    By default those are the features of the first release, so that no engine meets newer syntax.
    """
    from twinrun.generators.choices import swarm
    from twinrun.generators.strategy import strategy_of
    from twinrun.runner.corpus import chosen_features

    found = find_language(language)
    allowed = chosen_features(found, None if features is None else _names(features))
    return strategy_of(lambda choices: Request(found, found.generate(choices, swarm(choices, allowed), 1)))


def assert_agrees(request: Request, answer: object) -> None:
    """Assert that an engine function's answer is the reference's, by the language's own comparison.

    Inside a Hypothesis test, a case that cannot be compared is discarded, so that it does not count.
    """
    import hypothesis

    __tracebackhide__ = True
    language, case = request._language, request._case
    with headroom():
        expected = evaluate_once(REFERENCE, language, case, Context(fuel=language.fuel), Settings())
        actual = read_answer(language, case, answer)
        if failed := next((outcome for outcome in (expected, actual) if outcome.status == "crash"), None):
            raise AssertionError(f"{failed.kind}: {failed.message}\n{request.source}")
        finished = {expected.status, actual.status} <= {"ok", "error", "rejected"}
        verdict = language.compare(case, expected, actual) if finished else None
    if verdict is not None and verdict.result == "disagree":
        raise AssertionError(f"{verdict.symptom}: {verdict.detail}\n{request.source}")
    if (verdict is None or verdict.result == "incomparable") and hypothesis.currently_in_test_context():
        hypothesis.reject()


def _defined(language: LanguageSpec, *specs: EngineSpec) -> tuple[NamedEngine, ...]:
    """The engines of the settings file, which is read only for a name that means nothing without it."""
    known = (REFERENCE, OPTIMIZED, *engine_names(find_language(language)))
    return () if all(is_foreign(spec) or spec in known for spec in specs) else load_settings().engines


def _names(names: Iterable[str]) -> tuple[str, ...]:
    if isinstance(names, str):
        raise UsageError(f"give a list of names, such as [{names!r}], not a string")
    return tuple(names)
