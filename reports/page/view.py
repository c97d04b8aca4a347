"""A report, arranged as the page shows it: grouped by language, and with an anchor for each thing."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import accumulate

from twinrun.reports.badges import engine_badges
from twinrun.reports.engines import by_engine, family_label
from twinrun.reports.model import ClaimResult, FeatureTally, Finding, Report, Run
from twinrun.reports.overview import Standing, ranked_findings, run_standing
from twinrun.reports.status import claim_passed, run_passed
from twinrun.reports.text import Slugs

_FIXED_ANCHORS = (
    "top",
    "results",
    "changes",
    "findings",
    "files",
    "filter",
    "claims",
    "mutants",
    "history",
    "repeat",
)


@dataclass(frozen=True, slots=True)
class RunView:
    """One engine, with its tiers added up."""

    run: Run
    tiers: list[Run]
    standing: Standing
    badge: str
    anchor: str

    @property
    def notes(self) -> list[str]:
        """Without the counts of goals, which the page shows in full."""
        counts = [rf"[\d,]+ of [\d,]+ {re.escape(kind)}($|;)" for kind in self.run.reached]
        return [note for note in self.run.notes if not any(re.match(count, note) for count in counts)]


@dataclass(frozen=True, slots=True)
class FindingView:
    finding: Finding
    run: Run
    tiers: list[str]
    anchor: str
    new: bool


@dataclass(frozen=True, slots=True)
class Cell:
    """One engine on one feature."""

    standing: Standing
    note: str = ""


@dataclass(frozen=True, slots=True)
class LanguageView:
    name: str
    anchor: str
    runs: list[RunView]
    """Those that agree most often come first."""
    matrix: dict[str, list[Cell]]
    """For each feature, a cell for each run."""
    unsupported: list[str]
    """The features that no engine here has, if there are several. They are not in the matrix."""


@dataclass(frozen=True, slots=True)
class Page:
    runs: list[RunView]
    languages: list[LanguageView]
    compares_engines: bool
    """Some language was run on several engines."""
    findings: list[FindingView]
    anchor_of: dict[tuple[str, str, str], str]
    """The anchor of a finding, by its language, engine and id."""
    claims: list[tuple[str, ClaimResult]]
    """With their anchors, the failed ones first."""


@dataclass(frozen=True, slots=True)
class Histogram:
    bars: list[tuple[str, int]]
    median: int
    largest: int


def page_of(report: Report) -> Page:
    slugs = Slugs(*_FIXED_ANCHORS)
    names = dict.fromkeys(run.language for run in report.runs)
    anchors = {name: slugs.take(name) for name in names}
    runs = [
        RunView(
            engine.total,
            engine.tiers,
            run_standing(engine.total, report.partial),
            badge,
            slugs.take(f"engine-{engine.total.language}-{engine.total.label}"),
        )
        for engine, badge in zip(by_engine(report.runs), engine_badges(report), strict=False)
    ]
    changes = report.changes.findings if report.changes else []
    new = {(change.language, change.engine, change.id) for change in changes if change.state == "new"}
    findings, anchor_of = [], {}
    for engine, finding in ranked_findings(report):
        run = engine.total
        anchor = slugs.take(finding.id, run.label)
        # Changes name the engine, but those of the first release name its tier.
        labels = [family_label(run), *(tier.label for tier in engine.tiers)]
        keys = dict.fromkeys([(run.language, label, finding.id) for label in labels], anchor)
        anchor_of.update(keys)
        findings.append(FindingView(finding, run, engine.showing(finding), anchor, not new.isdisjoint(keys)))
    languages = [
        _language(name, anchors[name], [each for each in runs if each.run.language == name]) for name in names
    ]
    return Page(
        runs=runs,
        languages=sorted(languages, key=lambda language: all(run_passed(each.run) for each in language.runs)),
        compares_engines=len(runs) > len(languages),
        findings=findings,
        anchor_of=anchor_of,
        claims=[
            (slugs.take(f"claim-{claim.id}", claim.engine), claim)
            for claim in sorted(report.claims, key=claim_passed)
        ],
    )


def size_histogram(sizes: Mapping[int, int]) -> Histogram | None:
    """Each bar spans twice the sizes of the one before."""
    ordered = sorted(size for size, count in sizes.items() if count and 0 <= size < 2**40)
    if not any(ordered):  # A language that cannot measure its programs gives each the size 0.
        return None
    buckets: Counter[int] = Counter()
    for size in ordered:
        buckets[max(size, 1).bit_length() - 1] += sizes[size]
    bars = [
        (f"{2**power:,}–{2 ** (power + 1) - 1:,}" if power else "1", buckets[power])
        for power in range(min(buckets), max(buckets) + 1)
    ]
    running = list(accumulate(sizes[size] for size in ordered))
    return Histogram(bars, ordered[bisect_left(running, running[-1] / 2)], ordered[-1])


def _language(name: str, anchor: str, runs: list[RunView]) -> LanguageView:
    runs = sorted(runs, key=lambda each: -each.run.agreed / max(each.run.compared, 1))
    features = dict.fromkeys(feature for each in runs for feature in each.run.features)
    columns = [
        (each.run.features, Counter(feature for finding in each.run.findings for feature in finding.features))
        for each in runs
    ]
    matrix = {
        feature: [_cell(tallies.get(feature, FeatureTally()), needed[feature]) for tallies, needed in columns]
        for feature in features
    }
    lacking = [name for name, cells in matrix.items() if all(cell.standing.tone == "none" for cell in cells)]
    folded = lacking if len(lacking) > 1 else []
    return LanguageView(name, anchor, runs, {f: matrix[f] for f in matrix if f not in folded}, folded)


def _cell(tally: FeatureTally, findings: int) -> Cell:
    """`findings` is how many reduced programs still use the feature. In other cases it only stood by."""
    if findings:
        words = f"{tally.disagreed:,} disagreed" if tally.disagreed else "in a finding"
        return Cell(Standing("bad", words), f"{tally.agreed:,} agreed")
    if tally.disagreed:
        return Cell(Standing("warn", f"{tally.disagreed:,} disagreed"), f"{tally.agreed:,} agreed")
    if tally.agreed:
        return Cell(Standing("good", f"{tally.agreed:,} agreed"))
    if not tally.supported:
        return Cell(Standing("none", "unsupported"))
    return Cell(
        Standing("unknown", "untested"), f"{tally.incomparable:,} incomparable" if tally.incomparable else ""
    )
