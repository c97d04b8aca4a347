import pytest
from reports_samples import claim, finding, invocation, report, run, series

from twinrun.reports.changes import MAX_HISTORY, compared_with
from twinrun.reports.merge import merge
from twinrun.reports.model import Snapshot

SLOWER = claim(engine="e against 222", verdict="refuted", problems=["149 times slower"])


def states(now, before):
    return {change.id: change.state for change in compared_with(now, before).changes.findings}


def test_findings_are_new_fixed_or_unchanged():
    before = report(run(findings=[finding("a"), finding("b")]))
    now = report(run(findings=[finding("b"), finding("c")]))
    assert states(now, before) == {"a": "fixed", "b": "unchanged", "c": "new"}


@pytest.mark.parametrize(
    "now",
    [
        report(run(engine="other")),
        report(run(without=["semi-naive"])),
        report(run(), partial=True),
        report(run(0, 0)),
        report(run(problems=["could not start"])),
    ],
)
def test_a_finding_that_nobody_looked_for_is_not_fixed(now):
    assert states(now, report(run(findings=[finding("a")]))) == {"a": "unchecked"}


@pytest.mark.parametrize(
    ("before", "now", "moves"),
    [
        (claim(), claim(verdict="refuted"), [("confirmed", "refuted")]),
        (claim(ratio=10), claim(ratio=11), []),
        (claim(ratio=10), claim(ratio=5), [("confirmed, 10 times faster", "confirmed, 5 times faster")]),
        (claim(series=[series()]), claim(series=[series(slope=1.1)]), []),
        (
            claim(series=[series()]),
            claim(series=[series(slope=1.5)]),
            [("confirmed, grows as n^1.00", "confirmed, grows as n^1.50")],
        ),
        *(
            (claim(engine=engine), SLOWER, [("confirmed", "failed, 149 times slower")])
            for engine in ("e against 111", "e", "e against e at 111")
        ),
        (claim(engine="other against 222"), SLOWER, []),
        (claim(engine="e", ratio=40), claim(engine="e against 222", ratio=1), []),
    ],
)
def test_a_claim_moves_only_beyond_noise(before, now, moves):
    changes = compared_with(report(claims=[now]), report(claims=[before])).changes
    assert [(change.before, change.after) for change in changes.claims] == moves


def test_history_is_carried_forward_and_survives_rendering_again():
    latest = report(run(0, 10), invocations=[invocation(1)])
    for day in (2, 3, 4):
        latest = compared_with(report(run(0, 10 * day), invocations=[invocation(day)]), latest)
    assert [point.cases for point in latest.history] == [10, 20, 30]
    assert merge([latest]) == latest
    assert compared_with(latest, latest).history == latest.history


def test_history_forgets_its_oldest_points():
    previous = report(run(0, 999), history=[Snapshot(cases=number) for number in range(MAX_HISTORY)])
    history = compared_with(report(run()), previous).history
    assert (len(history), history[0].cases, history[-1].cases) == (MAX_HISTORY, 1, 999)
