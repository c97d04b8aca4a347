"""Counts what became of one engine's cases."""

from collections import Counter
from collections.abc import Iterable

from twinrun.duel import Duel
from twinrun.reports.model import FeatureTally, Finding, Run
from twinrun.verdict import Verdict


class Tally:
    def __init__(self, duel: Duel) -> None:
        self._duel = duel
        self._results: Counter[str] = Counter()
        self._features: dict[str, Counter[str]] = {
            r: Counter() for r in ("agree", "disagree", "incomparable")
        }
        self._reasons: Counter[str] = Counter()
        self._sizes: Counter[int] = Counter()
        self._nontrivial = 0
        self.fired: Counter[str] = Counter()
        self.laws: Counter[str] = Counter()
        self.replayed = 0
        self.seconds = 0.0

    def count(self, verdict: Verdict, features: Iterable[str], size: int, nontrivial: bool) -> None:
        self._results[verdict.result] += 1
        self._features[verdict.result].update(features)
        self._sizes[size] += 1
        if verdict.result == "incomparable":
            self._reasons[verdict.symptom] += 1
        elif nontrivial:
            self._nontrivial += 1

    def run(self, findings: list[Finding]) -> Run:
        duel, engine = self._duel, self._duel.engine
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
            reference=duel.reference.name,
            without=sorted(duel.without),
            replayed=self.replayed,
            nontrivial=self._nontrivial,
            features={
                name: FeatureTally(
                    supported=name in duel.features,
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
            sizes=dict(sorted(self._sizes.items())),
        )
