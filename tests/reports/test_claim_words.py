import pytest
from reports_samples import Html, claim, report, run, series

from twinrun.reports.changes import compared_with
from twinrun.reports.claims import claim_figure
from twinrun.reports.junit import render_junit
from twinrun.reports.page import render_page
from twinrun.reports.summary import render_summary


@pytest.mark.parametrize(
    ("ratio", "detail", "words"),
    [
        (0.00673, "work +3% at n = 9; time 149× at n = 9; exponent of work +1.00", "149 times slower"),
        (40, "work: ratio 3; time: ratio 40", "40 times faster"),
        (2.5, "work: ratio 2.5", "2.5 times less work"),
        (0.25, "memory: ratio 0.25", "4 times as much memory"),
        (0.8, "", "25% slower"),
        (1.25, "work: ratio 1.25", "20% less work"),
        (1.001, "", "about the same time"),
        (0, "", ""),
        (float("nan"), "", ""),
    ],
)
def test_a_ratio_is_put_into_words(ratio, detail, words):
    assert claim_figure(claim(ratio=ratio, detail=detail)) == words


@pytest.mark.parametrize(
    "problem", ["149 times slower; linear became quadratic", "a regression against e at HEAD~1"]
)
def test_a_slowdown_reads_plainly_in_every_rendering_even_from_the_first_release(problem):
    slower = claim(
        verdict="refuted",
        engine="e against e at HEAD~1",
        statement="chain: e is no worse than e at HEAD~1",
        ratio=0.00673,
        problems=[problem],
        series=[series("e", 2.04), series("e at HEAD~1", 0.97)],
    )
    shown = compared_with(report(run(), claims=[slower]), report(claims=[claim(engine="e")]))
    for text in (Html(render_page(shown)).text, render_summary(shown), render_junit(shown)):
        assert "149 times slower; linear became quadratic" in text
        assert not any(words in text for words in ("but failed", "0.00673", "no worse than"))
