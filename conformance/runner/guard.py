"""The guard against a vacuous green."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from twinrun.engines.registry import find_language
from twinrun.engines.specs import OPTIMIZED
from twinrun.model.language import Language
from twinrun.model.settings import FULL_SIZE
from twinrun.oracle.oracle import STALL
from twinrun.oracle.target import Target
from twinrun.reports.model import InflatedTally, Run
from twinrun.reports.overview import ranked_reasons

_ENOUGH_TO_BE_NONTRIVIAL = 100
_MOST_NAMED = 12
_FEW_STALLS = 3


def guard(target: Target, runs: Sequence[Run], generated: bool) -> None:
    """Add to a finished target's runs, the plain engine's first, the reasons why they prove too little."""
    main = runs[0]
    if main.problems or (target.fail_fast and any(not f.known for run in runs for f in run.findings)):
        return
    problems = {run.engine: _incomparable(run) for run in runs}
    if generated:
        if not main.cases:
            problems[main.engine].append("no case was generated")
        if main.cases >= _ENOUGH_TO_BE_NONTRIVIAL and not main.nontrivial:
            problems[main.engine].append(f"none of the {main.cases:,} cases had a non-trivial answer")
        if (
            main.cases >= FULL_SIZE
            and target.engine == OPTIMIZED
            and not (main.without or target.settings.skip or target.settings.sources)
        ):
            problems[main.engine] += _unexercised(target, runs)
    for run in runs:
        run.problems = run.problems + problems[run.engine]


def _incomparable(run: Run) -> list[str]:
    # The engine did answer rightly, so one stall must not fail a run of one file.
    if (run.incomparable - min(run.reasons.get(STALL, 0), _FEW_STALLS)) * 2 <= run.cases:
        return []
    reasons = ", ".join(f"{count:,} {reason}" for reason, count, _ in ranked_reasons(run)[:3])
    return [f"only {run.cases - run.incomparable:,} of {run.cases:,} cases were comparable ({reasons})"]


def _unexercised(target: Target, runs: Sequence[Run]) -> list[str]:
    language = find_language(target.language)
    switches = language.switches
    unfired = [switch for switch in switches if not any(run.fired.get(switch) for run in runs)]
    unseen = [name for name, t in runs[0].features.items() if t.supported and not t.agreed + t.disagreed]
    return [
        *(f"the switch {switch} never fired" for switch in unfired),
        *(f"the feature {feature} was in no comparable case" for feature in unseen),
        *(f"the tier {run.engine} compared no case" for run in runs[1:] if run.cases == run.incomparable),
        *["no case went through the parser"]
        * bool(language.spellings and runs[0].agreed > 1 > runs[0].spelled),
        *_uncrossed(language, runs),
    ]


def _uncrossed(language: Language[Any], runs: Sequence[Run]) -> Iterator[str]:
    """Only a green run goes through all its large cases, and a campaign may stop before the largest."""
    run = runs[0]
    is_whole = run.stream.startswith("check/")
    for inflation in language.inflations if is_whole and not any(each.findings for each in runs) else ():
        aimed = next((each for each in runs if each.engine == f"{OPTIMIZED}@{inflation.tier}"), run)
        tally = aimed.inflated.get(inflation.name, InflatedTally())
        for threshold, size in {
            f"the size {inflation.largest:,}": inflation.largest,
            **inflation.crosses,
        }.items():
            if tally.largest <= size:
                yield f"no case inflated by {inflation.name} went past {threshold}"
        for event in inflation.fires:
            if event not in tally.fired:
                yield f"no case inflated by {inflation.name} set off {event}"


def _note_inflated(run: Run) -> None:
    if not run.inflated:
        return
    tallies = run.inflated.values()
    compared, largest = sum([t.compared for t in tallies]), max([t.largest for t in tallies])
    note = f"{compared:,} inflated cases, up to size {largest:,}"
    if reasons := sum([Counter(t.reasons) for t in tallies], Counter[str]()):
        ranked = ", ".join(f"{count:,} {reason}" for reason, count in reasons.most_common(3))
        note += f"; {reasons.total():,} more were incomparable ({ranked})"
    run.notes = [*run.notes, note]


def note_coverage(target: Target, run: Run) -> None:
    """Say how many of the language's goals the run reached, and put those that it missed in the report."""
    _note_inflated(run)
    run.reached = dict(run.reached)
    for coverage in target.resolved.coverage:
        counts = run.reached.get(coverage.name, {})
        run.reached[coverage.name] = counts = {goal: counts.get(goal, 0) for goal in coverage.goals()}
        missed = [goal for goal, count in counts.items() if not count]
        note = f"{len(counts) - len(missed):,} of {len(counts):,} {coverage.name}"
        if missed and coverage.lists_missed:
            more = f", and {len(missed) - _MOST_NAMED:,} more in the report" * (len(missed) > _MOST_NAMED)
            note += f"; never: {', '.join(missed[:_MOST_NAMED])}{more}"
        run.notes = [*run.notes, note] if counts else run.notes
