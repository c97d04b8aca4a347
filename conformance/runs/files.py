"""Users' programs, saved findings and public suites, as work for `diff`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from twinrun.duel import Duel, Fault, reason
from twinrun.findings.saved import is_saved_finding
from twinrun.language import Example, Language
from twinrun.languages.files import read_source
from twinrun.languages.outcome import Outcome, Stop
from twinrun.languages.source import Inputs
from twinrun.reports.model import FileResult
from twinrun.runs.batch import Batch, Side
from twinrun.runs.match import Match
from twinrun.runs.task import Task
from twinrun.verdict import AGREE, Verdict, brief, incomparable


@dataclass(frozen=True)
class CompareFile(Task):
    path: Path
    inputs: Inputs
    fuel: int | None
    named: bool
    """It was named on the command line, and so must hold something to run."""
    stream: str
    number: int

    def duels(self, match: Match) -> Sequence[Duel]:
        language = match.language
        if is_saved_finding(self.path, language):
            return [replace(duel, fuel=self.fuel or language.fuel) for duel in match.duels]
        fuel = self.fuel or language.file_fuel or language.fuel
        return [replace(duel, fuel=fuel) for duel in match.duels if not (duel.tier and duel.tier.slow)]

    def fill(self, batch: Batch) -> None:
        language = batch.language
        batch.stream, batch.span = self.stream, (self.number, self.number + 1)
        try:
            examples = _examples(language, self.path, self.inputs)
            if examples:
                for example in examples:
                    _compare_example(batch, example, self.path)
            elif self.named or self.path.suffix.lower() == language.extension.lower():
                self._compare_program(batch)
        except Stop as stop:
            batch.rejections.append(str(stop))
            _list(batch.sides[0], str(self.path), stop.outcome())

    def _compare_program(self, batch: Batch) -> None:
        language, name = batch.language, str(self.path)
        case = language.parse(read_source(self.path, self.inputs.encoding), self.inputs)
        saved = is_saved_finding(self.path, language)
        for side, result in batch.compare(case, batch.sides):
            if (
                saved
                and isinstance(result, tuple)
                and isinstance(law := side.duel.examine(case, language.laws), Fault)
            ):
                result = law
            if isinstance(result, Fault):
                record = (
                    batch.triage.record_as_it_is if saved and result.case is case else batch.triage.record
                )
                _list(side, name, result, record(side.duel, result, name).known)
            elif not saved and isinstance(result, tuple) and result[0].status == "rejected":
                batch.rejections.append(result[0].message)
                _list(side, name, result[0])
            else:
                _list(side, name, result if isinstance(result, Verdict) else AGREE)


def _list(side: Side, name: str, result: Fault | Verdict | Outcome, known: bool = False) -> None:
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
    side.files.append(entry)


def _examples(language: Language[Any], path: Path, inputs: Inputs) -> Sequence[Example[Any]]:
    suite = language.suite
    return suite.read(path, inputs) if suite and path.suffix.lower() in suite.extensions else ()


def _compare_example(batch: Batch, example: Example[Any], path: Path) -> None:
    """The suite's expected outcome stands in for the reference, which may be too slow for it."""
    try:
        case = example.load()
    except Stop as stop:
        _count_refusal(batch, example, stop.outcome())
        return
    for side, result in batch.compare(case, batch.sides, example.expected):
        if not isinstance(result, Fault):
            _list(side, example.name, result if isinstance(result, Verdict) else AGREE)
        elif isinstance(usual := side.duel.examine(case), Fault):
            _list(side, example.name, usual, batch.triage.record(side.duel, usual, example.name).known)
        else:
            # The reference is no help here, so nothing can say whether a smaller case is right.
            batch.triage.record_against_suite(side.duel, result, example.name, path)
            _list(side, example.name, result)


def _count_refusal(batch: Batch, example: Example[Any], refusal: Outcome) -> None:
    """Count an example that twinrun's own parser refused."""
    verdict = incomparable(reason(refusal))
    if refusal.status == example.expected.status == "rejected":
        verdict = AGREE
    elif refusal.status == "rejected":
        batch.rejections.append(f"{example.name}: {refusal.message}")
    for side in batch.sides:
        side.tally.count(verdict, (), 0, False)
        _list(side, example.name, verdict if verdict is AGREE else refusal)
