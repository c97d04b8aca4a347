"""What a report comes to, in the words that the page, the summary and the badges share."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from twinrun.reports.changes import snapshot
from twinrun.reports.claims import claim_problems
from twinrun.reports.engines import EngineRuns, by_engine, totals
from twinrun.reports.model import Changes, ClaimResult, FileResult, Finding, Report, Run
from twinrun.reports.status import claim_passed, failed, run_passed
from twinrun.reports.text import one_line, plural

Tone = Literal["good", "bad", "warn", "none", "unknown"]
_VERDICTS = ("disagreed", "refused", "known", "agreed", "incomparable")
"""One tier that agreed outweighs another that ran out of fuel."""
PARTIAL_NOTE = "The run was interrupted, so this report is partial."


@dataclass(frozen=True, slots=True)
class Standing:
    """A result in a few words. Its tone gives it a colour and a sign, so that colour is never alone."""

    tone: Tone
    words: str

    @property
    def sign(self) -> str:
        return {"good": "✓", "bad": "✗", "warn": "!", "none": "–", "unknown": "?"}[self.tone]


def report_standing(report: Report) -> Standing:
    if failed(report):
        return Standing("bad", "Failed (partial)" if report.partial else "Failed")
    if report.partial:
        return Standing("warn", "Partial")
    if not (report.claims or report.mutants or any(run.cases or run.replayed for run in report.runs)):
        return Standing("unknown", "Nothing was checked")
    return Standing("good", "Passed")


def run_standing(run: Run, partial: bool) -> Standing:
    if unknown := sum(not finding.known for finding in run.findings):
        return Standing("bad", plural(unknown, "finding"))
    if not run_passed(run):
        return Standing("bad", "failed")
    if partial:
        return Standing("warn", "partial")
    if run.findings:
        return Standing("warn", plural(len(run.findings), "known finding"))
    return Standing("good", "passed") if run.compared or run.replayed else Standing("unknown", "untested")


def claim_standing(claim: ClaimResult) -> Standing:
    """The words of a problem are untrusted text."""
    if claim.problems:
        return Standing("bad", one_line(claim_problems(claim)[0].partition("\n")[0]))
    if not claim_passed(claim):
        return Standing("bad", f"{claim.verdict}, expected {claim.expected}")
    if claim.verdict == "inconclusive":
        return Standing("warn", claim.verdict)
    return Standing("good", "confirmed" if claim.verdict == "confirmed" else "refuted, as expected")


def failures(report: Report) -> list[str]:
    """What went wrong, as counted phrases. They hold no untrusted text."""
    engines = totals(report.runs)
    counts = {
        "finding": sum(not finding.known for run in engines for finding in run.findings),
        "failed run": sum(bool(run.problems) for run in engines),
        "failed claim": sum(not claim_passed(claim) for claim in report.claims),
        "missed planted bug": sum(not mutant.killed for mutant in report.mutants),
    }
    return [plural(count, noun) for noun, count in counts.items() if count]


def headline(report: Report) -> str:
    """What passed, what did not, and on how much evidence. It holds no untrusted text."""
    whole = snapshot(report)
    sentences = [PARTIAL_NOTE] if report.partial else []
    if wrong := failures(report):
        sentences.append(f"{', '.join(wrong)}.")
    if overlapping := sum(run.overlapping for run in report.runs):
        sentences.append(f"{plural(overlapping, 'case')} from overlapping runs could not be counted.")
    if report.runs:
        agreed = sum(run.agreed for run in report.runs)
        languages = plural(len({run.language for run in report.runs}), "language")
        sentences.append(f"{agreed:,} of {plural(whole.compared, 'compared case')} agreed, in {languages}.")
    if known := sum(finding.known for run in totals(report.runs) for finding in run.findings):
        sentences.append(
            f"{plural(known, 'known finding')}, which {'does' if known == 1 else 'do'} not fail the run."
        )
    if report.claims:
        sentences.append(f"{whole.claims_as_expected:,} of {plural(whole.claims, 'claim')} as expected.")
    if report.mutants:
        sentences.append(f"{whole.killed:,} of {plural(whole.mutants, 'planted bug')} caught.")
    return " ".join(sentences)


def changes_line(changes: Changes) -> str:
    states = Counter(change.state for change in changes.findings)
    unchecked = f", {states['unchecked']:,} not checked again" if states["unchecked"] else ""
    return (
        f"{plural(states['new'], 'new finding')}, {states['fixed']:,} fixed, "
        f"{states['unchanged']:,} unchanged{unchecked}. {plural(len(changes.claims), 'claim')} moved."
    )


def ranked_findings(report: Report) -> list[tuple[EngineRuns, Finding]]:
    """Every finding once, with its engine: first those that fail the build."""
    pairs = [(engine, finding) for engine in by_engine(report.runs) for finding in engine.total.findings]
    return sorted(pairs, key=lambda pair: pair[1].known)


def ranked_reasons(run: Run) -> list[tuple[str, int, list[str]]]:
    """Why cases were incomparable, the commonest first: a reason, its count, and the things that it names."""
    counts: Counter[str] = Counter()
    names: dict[str, list[str]] = {}
    for reason, count in Counter(run.reasons).most_common():
        side = "reference: " if reason.startswith("reference: ") else ""
        why, _, name = reason.removeprefix(side).partition(": ")
        counts[side + why] += count
        names.setdefault(side + why, []).extend([f"{name} {count:,}"] if name else [])
    return [(reason, count, names[reason]) for reason, count in counts.most_common()]


def reasons_line(run: Run, most: int = 8) -> str:
    def listed(names: list[str]) -> str:
        more = [f"and {len(names) - most:,} more"] if len(names) > most else []
        return f" ({', '.join(names[:most] + more)})" if names else ""

    return "; ".join(f"{count:,} {reason}{listed(names)}" for reason, count, names in ranked_reasons(run))


def file_verdicts(runs: Iterable[Run]) -> list[tuple[str, FileResult]]:
    """Each file that `diff` ran, with its engine and the worst of the tiers' verdicts, the worst first."""
    worst: dict[tuple[str, str], FileResult] = {}
    for run in runs:
        for file in run.files:
            key = (run.family, file.name)
            worst[key] = min(worst.get(key, file), file, key=lambda each: _VERDICTS.index(each.verdict))
    return sorted(
        [(key[0], file) for key, file in worst.items()], key=lambda e: _VERDICTS.index(e[1].verdict)
    )
