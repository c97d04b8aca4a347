"""Counts what became of one tier's cases."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from twinrun.model.verdict import Verdict
from twinrun.oracle.oracle import Oracle
from twinrun.reports.merge import both_inflated
from twinrun.reports.model import FeatureTally, FileResult, Finding, InflatedTally, Run


class Tally:
    def __init__(self, oracle: Oracle) -> None:
        self.oracle = oracle
        self._results: Counter[str] = Counter()
        self._features: dict[str, Counter[str]] = {
            r: Counter() for r in ("agree", "disagree", "incomparable")
        }
        self._reasons: Counter[str] = Counter()
        self._sizes: Counter[int] = Counter()
        self._nontrivial = 0
        self.fired: Counter[str] = Counter()
        self.laws: Counter[str] = Counter()
        self.reached: defaultdict[str, Counter[str]] = defaultdict(Counter)
        self._inflated: defaultdict[str, InflatedTally] = defaultdict(InflatedTally)
        self.replayed = self.spelled = 0
        self.seconds = self.hung_seconds = 0.0
        self.stale: list[str] = []
        self.notes: list[str] = []
        self.files: list[FileResult] = []

    def count(self, verdict: Verdict, features: Iterable[str], size: int, nontrivial: bool) -> None:
        self._results[verdict.result] += 1
        self._features[verdict.result].update(features)
        self._sizes[size] += 1
        if verdict.result == "incomparable":
            self._reasons[verdict.symptom] += 1
        elif nontrivial:
            self._nontrivial += 1

    def count_inflated(self, name: str, size: int, verdict: Verdict, fired: Iterable[str]) -> None:
        one = InflatedTally(compared=1, largest=size, fired=sorted(fired))
        if verdict.result == "incomparable":
            one = InflatedTally(reasons={verdict.symptom: 1})
        self._inflated[name] = both_inflated(self._inflated[name], one)

    def run(self, findings: list[Finding]) -> Run:
        oracle, engine = self.oracle, self.oracle.engine
        language = engine.language
        events = language.events if engine.built_in and engine.switches else ()
        return Run(
            language=language.name,
            engine=engine.name,
            cases=self._results.total(),
            agreed=self._results["agree"],
            incomparable=self._results["incomparable"],
            seconds=self.seconds,
            findings=findings,
            engine_version=engine.version,
            reference=oracle.reference.name,
            without=sorted(oracle.without),
            replayed=self.replayed,
            nontrivial=self._nontrivial,
            features={
                name: FeatureTally(
                    supported=name in oracle.features,
                    agreed=self._features["agree"][name],
                    disagreed=self._features["disagree"][name],
                    incomparable=self._features["incomparable"][name],
                )
                for name in language.features
            },
            # A foreign engine need not say when its switches fire, so there a 0 would mislead.
            fired={
                name: self.fired[name]
                for name in (*engine.switches, *events)
                if engine.built_in or self.fired[name]
            },
            laws={law.name: self.laws[law.name] for law in language.laws},
            reasons=dict(self._reasons),
            stale=self.stale,
            notes=self.notes,
            files=self.files,
            reached={name: dict(counts) for name, counts in self.reached.items()},
            inflated=dict(self._inflated),
            spelled=self.spelled,
            sizes=dict(sorted(self._sizes.items())),
        )
