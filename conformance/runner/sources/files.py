"""Users' programs, saved findings and public suites, as work for `diff`."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from twinrun.findings.describe import is_saved_finding
from twinrun.languages.outcome import Outcome, Stop
from twinrun.languages.source import Inputs
from twinrun.model.language import Example, Language
from twinrun.model.verdict import AGREE, Verdict, brief, incomparable
from twinrun.oracle.oracle import Fault, reason
from twinrun.reports.model import FileResult
from twinrun.runner.batch import Batch
from twinrun.runner.tally import Tally


def file_cases(
    path: Path, named: bool, inputs: Inputs, fuel: int | None, stream: str, number: int, batch: Batch
) -> None:
    """A file that was `named` on the command line must hold something to run."""
    language, saved = batch.language, is_saved_finding(path, batch.language)
    fuel = fuel or (None if saved else language.file_fuel) or language.fuel
    oracles = [tier.oracle for tier in batch.tiers]
    batch.tiers = [Tally(replace(o, fuel=fuel)) for o in oracles if saved or not (o.tier and o.tier.slow)]
    batch.stream, batch.span = stream, (number, number + 1)
    try:
        examples = _examples(language, path, inputs)
        for example in examples:
            _compare_example(batch, example, path)
        if not examples and (named or language.raw or path.suffix.lower() == language.extension.lower()):
            _compare_program(batch, path, inputs)
    except Stop as stop:
        batch.result.rejections.append(str(stop))
        _list(batch.tiers[0], str(path), stop.outcome())


def _compare_program(batch: Batch, path: Path, inputs: Inputs) -> None:
    case = batch.language.parse(batch.language.read(path, inputs.encoding), inputs)
    _compare_case(batch, case, str(path), is_saved_finding(path, batch.language))


def _compare_case(batch: Batch, case: object, name: str, saved: bool) -> None:
    language = batch.language
    for tier, result in batch.compare(case, batch.tiers):
        if (
            saved
            and isinstance(result, tuple)
            and isinstance(law := tier.oracle.examine(case, language.laws), Fault)
        ):
            result = law
        if isinstance(result, Fault):
            record = batch.triage.record_as_it_is if saved and result.case is case else batch.triage.record
            _list(tier, name, result, record(tier.oracle, result, name).known)
        elif not saved and isinstance(result, tuple) and result[0].status == "rejected":
            batch.result.rejections.append(result[0].message)
            _list(tier, name, result[0])
        else:
            _list(tier, name, result if isinstance(result, Verdict) else AGREE)


def _list(tier: Tally, name: str, result: Fault | Verdict | Outcome, known: bool = False) -> None:
    """Note a file's verdict. An outcome is twinrun's own refusal of it."""
    match result:
        case Fault():
            detail = brief(f"{result.signature.symptom}: {result.detail}")
            entry = FileResult(name=name, verdict="known" if known else "disagreed", detail=detail)
        case Verdict("agree"):
            entry = FileResult(name=name, verdict="agreed")
        case Verdict():
            entry = FileResult(name=name, verdict="incomparable", detail=result.symptom)
        case Outcome("rejected"):
            entry = FileResult(name=name, verdict="refused", detail=brief(result.message.partition("\n")[0]))
        case Outcome():
            entry = FileResult(name=name, verdict="incomparable", detail=reason(result))
    tier.files.append(entry)


def _examples(language: Language[Any], path: Path, inputs: Inputs) -> Sequence[Example[Any]]:
    if language.project and language.project.is_whole(path):
        return language.project.examples(path, inputs)
    suite = language.suite
    return suite.read(path, inputs) if suite and path.suffix.lower() in suite.extensions else ()


def _compare_example(batch: Batch, example: Example[Any], path: Path) -> None:
    """The suite's expected outcome stands in for the reference, which may be too slow for it."""
    try:
        case = example.load()
    except Stop as stop:
        _count_refusal(batch, example, stop.outcome())
        return
    if example.expected is None:
        _compare_case(batch, case, example.name, saved=False)
        return
    for tier, result in batch.compare(case, batch.tiers, example.expected):
        if not isinstance(result, Fault):
            _list(tier, example.name, result if isinstance(result, Verdict) else AGREE)
        elif isinstance(usual := tier.oracle.examine(case), Fault):
            _list(tier, example.name, usual, batch.triage.record(tier.oracle, usual, example.name).known)
        else:
            # The reference is no help here, so nothing can say whether a smaller case is right.
            batch.triage.record_against_suite(tier.oracle, result, example.name, path)
            _list(tier, example.name, result)


def _count_refusal(batch: Batch, example: Example[Any], refusal: Outcome) -> None:
    """Count an example that twinrun's own parser refused."""
    verdict = incomparable(reason(refusal))
    if example.expected and refusal.status == example.expected.status == "rejected":
        verdict = AGREE
    elif refusal.status == "rejected":
        batch.result.rejections.append(f"{example.name}: {refusal.message}")
    for tier in batch.tiers:
        tier.count(verdict, (), 0, False)
        _list(tier, example.name, verdict if verdict is AGREE else refusal)
