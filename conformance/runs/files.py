"""Users' programs, saved findings and public suites, as work for `diff`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from twinrun.duel import Duel, Fault
from twinrun.findings.saved import is_saved_finding
from twinrun.language import Example, Language
from twinrun.languages.files import read_source
from twinrun.languages.outcome import Outcome, Stop
from twinrun.languages.source import Inputs
from twinrun.runs.batch import Batch, Side
from twinrun.runs.match import Match
from twinrun.runs.task import Task
from twinrun.verdict import Verdict, incomparable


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

    def _compare_program(self, batch: Batch) -> None:
        language = batch.language
        case = language.parse(read_source(self.path, self.inputs.encoding), self.inputs)
        saved = is_saved_finding(self.path, language)
        for side, result in batch.compare(case, batch.sides):
            fault = (
                result
                if isinstance(result, Fault)
                else side.duel.examine(case, language.laws)
                if saved
                else None
            )
            if isinstance(fault, Fault):
                keep = saved and fault.case is case
                (side.triage.record_as_it_is if keep else side.triage.record)(fault, str(self.path))
            elif not saved and isinstance(result, tuple) and result[0].status == "rejected":
                batch.rejections.append(result[0].message)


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
    for side, fault in _faults(batch, case, example.expected):
        usual = side.duel.examine(case)
        if isinstance(usual, Fault):
            side.triage.record(usual, example.name)
        else:
            # The reference is no help here, so nothing can say whether a smaller case is right.
            side.triage.record_against_suite(fault, example.name, path)


def _faults(batch: Batch, case: object, expected: Outcome) -> Iterator[tuple[Side, Fault]]:
    for side, result in batch.compare(case, batch.sides, expected):
        if isinstance(result, Fault):
            yield side, result


def _count_refusal(batch: Batch, example: Example[Any], refusal: Outcome) -> None:
    """Count an example that twinrun's own parser refused."""
    verdict = incomparable(refusal.status)
    if refusal.status == example.expected.status == "rejected":
        verdict = Verdict("agree")
    elif refusal.status == "rejected":
        batch.rejections.append(f"{example.name}: {refusal.message}")
    for side in batch.sides:
        side.tally.count(verdict, (), 0, False)
