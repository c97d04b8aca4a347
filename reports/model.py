"""`report.json`: the one source for every rendering."""

from typing import Annotated, Any, Literal

from msgspec import Meta, Struct

FORMAT = 1

ClaimVerdict = Literal["confirmed", "refuted", "inconclusive"]
Count = Annotated[int, Meta(ge=0, le=2**53)]


class Finding(Struct, kw_only=True):
    """A disagreement or a broken law, reduced."""

    id: str
    kind: str
    """`wrong-result`, `crash`, `timeout` or `law`."""
    source: str
    expected: dict[str, Any]
    actual: dict[str, Any]
    """Outcomes in their JSON form."""
    culprit: list[str]
    """The smallest set of switches whose removal makes it vanish. Empty if there is none."""
    known: bool
    replay: str
    symptom: str = ""
    detail: str = ""
    law: str = ""
    features: list[str] = []
    traits: list[str] = []
    file: str = ""
    """The saved program, relative to the output folder."""
    origin: str = ""
    """The file or generated case in which it was first seen."""
    size: Count = 0
    original_size: Count = 0
    occurrences: Count = 1
    flaky: bool = False
    reason: str = ""
    """From the known-findings file."""
    stderr: str = ""
    against: str = ""
    """The reference, where it was that which crashed."""
    message: str = ""
    """What the engine said as it crashed, refused or failed."""
    difference: str = ""
    """How the two answers differ, such as `a part is missing`."""
    constructs: list[str] = []
    """What the program is made of, by which findings are grouped."""
    variants: "list[Finding]" = []
    """Other reduced programs that are taken for the same bug, without their outcomes."""

    @property
    def title(self) -> str:
        what = self.symptom or self.kind.replace("-", " ")
        return f"{self.law}: {what}" if self.law and self.law not in what else what


class FeatureTally(Struct, kw_only=True):
    """What became of the cases that used one feature."""

    supported: bool = True
    """False where the engine does not declare it."""
    agreed: Count = 0
    disagreed: Count = 0
    incomparable: Count = 0


class InflatedTally(Struct, kw_only=True):
    """What became of the large cases that one inflation made."""

    compared: Count = 0
    largest: Count = 0
    """The largest size that was compared."""
    reasons: dict[str, Count] = {}
    """Why the others were incomparable."""
    fired: list[str] = []
    """The switches and events that they set off."""


class FileResult(Struct, kw_only=True):
    """What became of one file, or of one case of a suite, under `diff`."""

    name: str
    verdict: Literal["agreed", "disagreed", "known", "incomparable", "refused"]
    detail: str = ""


class Run(Struct, kw_only=True):
    """One engine against the reference, on one language."""

    language: str
    engine: str
    cases: Count
    agreed: Count
    incomparable: Count
    seconds: float
    findings: list[Finding]
    engine_version: str = ""
    reference: str = "reference"
    without: list[str] = []
    stream: str = ""
    """Names a sequence of cases. Runs of an engine with the same stream saw the same case at each index."""
    spans: list[tuple[int, int]] = []
    """The half-open ranges of the stream's indexes that this run covered."""
    replayed: Count = 0
    """Saved findings and database examples that ran first. They are not among `cases`."""
    nontrivial: Count = 0
    features: dict[str, FeatureTally] = {}
    fired: dict[str, Count] = {}
    """For each switch and event, the number of cases in which it fired."""
    laws: dict[str, Count] = {}
    """For each law, the number of cases on which it held."""
    reasons: dict[str, Count] = {}
    """Why cases were incomparable. A colon leads to the name of what was unsupported."""
    reached: dict[str, dict[str, Count]] = {}
    """For each kind of goal, such as the rules of a user's program, the number of cases that reached each."""
    inflated: dict[str, InflatedTally] = {}
    """The large cases of each inflation. They are not among `cases`."""
    spelled: Count = 0
    """The cases that were also written as text and parsed back."""
    sizes: dict[int, Count] = {}
    """The number of cases of each size, in nodes."""
    problems: list[str] = []
    """Why this run fails even without a finding: a vacuous green, or an engine that could not start."""
    stale: list[str] = []
    """Ids in the known-findings file that no longer fail."""
    notes: list[str] = []
    """What the reader should know, though it fails nothing."""
    files: list[FileResult] = []
    parts: "list[Part]" = []
    """In a merged run, what it was made from, so that it can be merged again."""
    overlapping: Count = 0
    """Cases that a merge left out, because their run repeated some that were already counted."""

    @property
    def disagreed(self) -> int:
        return self.cases - self.agreed - self.incomparable

    @property
    def compared(self) -> int:
        return self.cases - self.incomparable

    @property
    def family(self) -> str:
        """The engine without its tier. The tiers of one engine share their findings."""
        return "optimized" if self.engine.startswith("optimized@") else self.engine

    @property
    def label(self) -> str:
        """The engine, with whatever sets this run apart from its default one."""
        without = f" without {', '.join(sorted(self.without))}" if self.without else ""
        against = f" against {self.reference}" if self.reference != "reference" else ""
        return f"{self.engine}{without}{against}"


class Part(Struct, kw_only=True):
    """One of the runs in a merged run, which holds the findings of them all."""

    run: Run
    occurrences: dict[str, Count] = {}
    """How often this part met each finding."""


class Series(Struct, kw_only=True):
    """One engine's cost, in one metric, at each size."""

    engine: str
    metric: str
    """`time` in CPU seconds, `work` in counted operations, or `memory` in bytes."""
    sizes: list[int]
    values: list[float]
    slope: float | None = None
    """Of the log-log fit."""
    interval: tuple[float, float] | None = None
    exponential: bool = False


class ClaimResult(Struct, kw_only=True):
    """A measured claim. It passes when its verdict is the expected one, and fails on the opposite one."""

    id: str
    expected: ClaimVerdict
    verdict: ClaimVerdict
    language: str = ""
    engine: str = ""
    statement: str = ""
    workload: str = ""
    bound: str = ""
    detail: str = ""
    ratio: float | None = None
    series: list[Series] = []
    """Those of the engine that the claim is about come first."""
    problems: list[str] = []
    """Why it fails whatever its verdict: a wrong answer, or a regression against the baseline."""


class MutantResult(Struct, kw_only=True):
    """A planted bug, and how long generated cases took to catch it."""

    id: str
    language: str
    killed: bool
    cases: Count
    summary: str = ""
    seconds: float = 0.0
    size: Count = 0
    source: str = ""
    culprit: list[str] = []
    blamed_rightly: bool = False


class Invocation(Struct, kw_only=True):
    """What is needed to repeat one command. It holds no environment variable and no home-directory path."""

    command: str
    started: str
    """In ISO 8601, UTC."""
    seconds: float = 0.0
    seed: int | None = None
    settings: dict[str, Any] = {}
    versions: dict[str, str] = {}
    commit: str = ""
    machine: str = ""


class FindingChange(Struct, kw_only=True):
    """What became of a finding since the previous report."""

    id: str
    language: str
    engine: str
    state: Literal["new", "fixed", "unchanged", "unchecked"]
    """`unchecked` is for one that is gone where its engine did not run, or not to the end."""
    symptom: str = ""


class ClaimChange(Struct, kw_only=True):
    """A claim whose verdict or figure moved since the previous report."""

    id: str
    before: str
    after: str


class Snapshot(Struct, kw_only=True):
    """The totals of one report, as a point of a trend."""

    started: str = ""
    commit: str = ""
    cases: Count = 0
    compared: Count = 0
    findings: Count = 0
    claims: Count = 0
    claims_as_expected: Count = 0
    mutants: Count = 0
    killed: Count = 0
    ratios: dict[str, float] = {}
    slopes: dict[str, float] = {}
    """Both by the id of the claim."""


class Changes(Struct, kw_only=True):
    """How a report differs from the previous one."""

    findings: list[FindingChange] = []
    claims: list[ClaimChange] = []


class Report(Struct, kw_only=True):
    """The results of one command, or of several merged."""

    format: int
    runs: list[Run] = []
    claims: list[ClaimResult] = []
    mutants: list[MutantResult] = []
    invocations: list[Invocation] = []
    partial: bool = False
    """The run was interrupted."""
    changes: Changes | None = None
    history: list[Snapshot] = []
    """Earlier reports, oldest first."""
