"""The tiers of an engine are one engine to the reader."""

import json
from xml.etree import ElementTree

from reports_samples import Html, finding, report, run

from twinrun.reports.badges import badge_files
from twinrun.reports.changes import compared_with, snapshot
from twinrun.reports.junit import render_junit
from twinrun.reports.page import render_page
from twinrun.reports.summary import render_summary
from twinrun.reports.terminal import summarize


def tiered(*findings, default=()):
    return report(
        run(findings=default),
        run(0, 20, engine="optimized@jit", findings=findings),
        run(0, 30, engine="optimized@gc", findings=findings),
    )


def test_a_finding_of_two_tiers_counts_once_everywhere():
    shown = compared_with(tiered(finding()), tiered())
    page, summary, terminal = Html(render_page(shown)).text, render_summary(shown), summarize(shown)
    assert "Failed 1 finding. " in page and "could not be compared 1 finding " in page
    for text in (page, summary, terminal):
        assert text.count(finding().replay) == 1
        assert "optimized@jit, optimized@gc" in text
    assert ElementTree.fromstring(render_junit(shown)).get("failures") == "1"
    assert snapshot(shown).findings == 1
    assert [(each.engine, each.state) for each in shown.changes.findings] == [("optimized", "new")]
    badges = badge_files(shown)
    for name in ("badge", "badges/datalog-optimized", "badges/datalog-optimized-jit"):
        assert json.loads(badges[f"{name}.json"])["message"].endswith("1 finding")


def test_a_finding_is_fixed_only_if_the_tiers_that_showed_it_ran():
    def state(now):
        (change,) = compared_with(now, tiered(finding())).changes.findings
        return change.state

    assert state(tiered()) == "fixed"
    assert state(report(run())) == "unchecked"
    assert state(tiered(default=[finding()])) == "unchanged"


def test_a_passing_engine_takes_one_line_unless_its_tiers_are_asked_for():
    assert summarize(tiered()) == (
        "ok   datalog / optimized  100 cases, 100 agreed; 50 agreed in 2 more tiers  (4.5 s)"
    )
    lines = summarize(tiered(), tiers=True).splitlines()
    assert [line.split()[3] for line in lines] == ["optimized", "optimized@jit", "optimized@gc"]


def test_a_failing_tier_fails_its_engine_and_has_a_line():
    shown = report(run(), run(engine="optimized@jit", problems=["too few"]), run(engine="optimized@gc"))
    engine, tier, problem = summarize(shown).splitlines()
    assert engine.startswith("FAIL datalog / optimized ") and tier.startswith("FAIL datalog / optimized@jit ")
    assert problem.strip() == "too few"
    assert "optimized@jit: too few" in Html(render_page(shown)).text


def test_remarks_are_printed_once():
    known = [finding(name, known=True, occurrences=n) for name, n in [("a", 0), ("b", 7), ("c", 0)]]
    remarks = {"findings": known, "notes": ["left out: records"], "stale": ["d"]}
    text = summarize(report(run(**remarks), run(engine="optimized@jit", **remarks)))
    for part in ("b absorbed 7 cases", "a, c absorbed 0 cases", "left out: records", "known finding d no"):
        assert text.count(part) == 1


def test_only_our_own_marks_are_coloured():
    shown = report(run(findings=[finding(source="FAIL \x1b[31m")]))
    assert "\x1b" not in summarize(shown)
    coloured = summarize(shown, coloured=True)
    assert coloured.count("\x1b[1;31mFAIL\x1b[0m") == 2 and coloured.count("\x1b") == 4
