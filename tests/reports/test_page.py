import re
from pathlib import Path

import pytest
from reports_samples import HOSTILE, Html, claim, finding, hostile_report, invocation, report, run, series

from twinrun.reports.changes import compared_with
from twinrun.reports.folder import write_folder
from twinrun.reports.model import FeatureTally, Series
from twinrun.reports.page import charts, render_page
from twinrun.reports.page.highlight import Highlighter
from twinrun.reports.page.view import size_histogram
from twinrun.reports.storage import load_report
from twinrun.reports.text import visible

SAMPLE = Path(__file__).parents[1] / "formats" / "report-1.json"


def text_of(shown):
    return Html(render_page(shown)).text


@pytest.mark.parametrize(
    ("shown", "words"),
    [
        (report(run(agreed=90, incomparable=10)), "✓ Passed 90 of 90 compared cases agreed"),
        (report(run(findings=[finding()])), "✗ Failed 1 finding. 99 of 100"),
        (report(run(), partial=True), "! Partial The run was interrupted"),
        (report(), "? Nothing was checked"),
    ],
)
def test_the_page_opens_with_its_result_and_evidence(shown, words):
    assert words in text_of(shown)


def test_the_matrix_names_each_state():
    features = {
        "a": FeatureTally(agreed=1200),
        "recursion": FeatureTally(agreed=5, disagreed=2),
        "bystander": FeatureTally(agreed=5, disagreed=1),
        "c": FeatureTally(supported=False),
        "d": FeatureTally(incomparable=3),
    }
    assert (
        "a ✓ 1,200 agreed recursion ✗ 2 disagreed 5 agreed bystander ! 1 disagreed 5 agreed "
        "c – unsupported d ? untested 3 incomparable"
    ) in text_of(report(run(features=features, findings=[finding()])))


def test_the_page_shows_the_quality_of_the_cases_and_how_to_repeat_them():
    repeat = invocation(
        seed=0, commit="0123abc", settings={"jobs": 2}, versions={"python": "3.13"}, machine="vax"
    )
    text = text_of(report(run(), invocations=[repeat]))
    for part in ("median 10, largest 70", "magic ? never used", "semi-naive 100", "rule-order 25"):
        assert part in text
    assert "Seed 0 Commit 0123abc Settings jobs 2 Versions python 3.13 Machine vax" in text


def test_sizes_are_counted_in_doubling_bars():
    histogram = size_histogram({1: 1, 4: 2, 7: 3, 9: 0})
    assert (histogram.bars, histogram.median, histogram.largest) == ([("1", 1), ("2–3", 0), ("4–7", 5)], 4, 7)


def test_every_link_of_a_full_page_leads_somewhere_in_its_folder(tmp_path):
    write_folder(load_report(SAMPLE), tmp_path)
    markup = (tmp_path / "index.html").read_text("utf-8")
    page = Html(markup)
    ids = page.values("id")
    assert len(ids) == len(set(ids))
    assert {"changes", "findings", "claims", "mutants", "history", "repeat"} < set(ids)
    for link in set(page.values("href")) - {"data:,"}:
        assert link[1:] in ids if link.startswith("#") else (tmp_path / link).is_file(), link
    assert not re.search(r"https?:|url\(|@import| src=", markup)


def test_a_finding_shared_by_two_engines_has_two_links():
    ids = Html(render_page(report(run(findings=[finding()]), run(engine="e", findings=[finding()])))).values(
        "id"
    )
    assert len({name for name in ids if name.startswith(finding().id)}) == 2


def test_untrusted_text_stays_text_in_html():
    markup = render_page(compared_with(hostile_report(), hostile_report()))
    page = Html(markup)
    tags = [tag for tag, _ in page.tags]
    assert (tags.count("script"), tags.count("img"), page.values("onerror")) == (1, 0, [])
    assert not re.search("[\x00\x1b\ud800\u202e\uffff]", markup)
    assert " ".join(visible(HOSTILE).split()) in page.text


@pytest.mark.parametrize("language", ["lisp", "rego", "one-of-your-own"])
def test_highlighting_adds_colour_and_changes_no_text(language):
    source = '\n(f 12 "a<b") ; x & y\n\tif "open'
    markup = Highlighter().html(source, language)
    assert '<span class="n">12</span>' in markup
    assert type(markup)(re.sub("<[^>]*>", "", markup)).unescape() == source


def test_a_claim_has_a_chart_for_each_metric_with_its_fitted_slope():
    measured = claim(series=[series(slope=1), series("reference", 2), series(metric="work")])
    time, work = charts.of_claim(measured, report())
    assert (time.title, len(time.curves), len(work.curves)) == ("CPU time", 2, 1)
    assert time.curves[1].note == "slope 2.00 (1.90 to 2.10)"
    assert time.curves[1].fit == [(100, pytest.approx(0.01)), (1600, pytest.approx(2.56))]
    assert charts.svg(time).count("fill: var(--series1)") == 5
    assert "100 ms" in charts.svg(time)


@pytest.mark.parametrize(
    ("sizes", "values", "drawn"),
    [([], [], 0), ([1, 2], [0, float("nan")], 0), ([5], [1], 1), ([1, 2, 3], [1e-30, 1e30], 1)],
)
def test_odd_measurements_do_not_break_a_chart(sizes, values, drawn):
    odd = Series(engine="e", metric="time", sizes=sizes, values=values, slope=1e6)
    assert render_page(report(claims=[claim(series=[odd])])).count("<svg") == drawn


def test_several_engines_open_on_a_comparison_with_the_best_first():
    worse = run(engine="nemo", engine_version="0.8", findings=[finding("a"), finding("b", known=True)])
    text = text_of(report(worse, run(engine="clingo", engine_version="5.8")))
    assert re.search(
        r"clingo 5.8 100% 100 of 100 ✓ passed.*nemo 0.8 98% 98 of 100 ✗ 1 finding and 1 known", text
    )
    assert "1 finding 1 known finding" in text[text.index("nemo 0.8") :]  # the tiles, as in the banner


def test_unsupported_features_share_a_row():
    features = {name: FeatureTally(supported=name == "b", agreed=int(name == "b")) for name in "abcd"}
    assert "b ✓ 1 agreed 3 unsupported features a, c, d" in text_of(report(run(features=features)))


def test_what_does_not_apply_is_left_out():
    text = text_of(report(run(sizes={0: 100}, findings=[finding(culprit=[])])))
    assert "median" not in text and "Culprit" not in text


def test_goals_and_other_forms_of_a_finding_are_shown():
    goals = {f"rule{number}": number for number in range(1000)}
    found = finding(message="index 3 out of range", variants=[finding("v", source="q(7).")])
    notes = ["999 of 1,000 rules fired; never: rule0", "left out: records"]
    text = text_of(report(run(reached={"rules fired": goals}, notes=notes, findings=[found])))
    assert text.count("999 of 1,000 rules fired") == 1
    for part in (
        "Never: rule0",
        "rule999 999",
        "left out: records",
        "q(7).",
        "Message index 3 out of range",
    ):
        assert part in text
