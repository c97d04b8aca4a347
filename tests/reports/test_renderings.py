import json
import re
from xml.etree import ElementTree

import pytest
from markdown_it import MarkdownIt
from reports_samples import HOSTILE, Html, claim, finding, hostile_report, mutant, report, run

from twinrun.reports.badges import badge_files
from twinrun.reports.bug_report import bug_report
from twinrun.reports.changes import compared_with
from twinrun.reports.difference import MAX_LINES, difference, unified
from twinrun.reports.junit import render_junit
from twinrun.reports.summary import render_summary
from twinrun.reports.text import percent, visible


def as_html(summary):
    return Html(MarkdownIt("commonmark").enable("table").render(summary))


def changed(expected, actual):
    lines = difference({"value": expected}, {"value": actual})
    return [(line.sign, line.text.strip()) for line in lines if line.sign in "+-"]


def test_the_summary_says_what_failed_and_how_to_replay_it():
    text = as_html(render_summary(report(run(findings=[finding()]), claims=[claim(verdict="refuted")]))).text
    assert text.startswith("twinrun: ✗ Failed 1 finding, 1 failed claim. 99 of 100 compared cases agreed")
    for part in (
        "p(y) :- p(x), s(x, y).",
        "- [1, 2]",
        "culprit semi-naive",
        finding().replay,
        "chain ✗ refuted",
    ):
        assert part in text


def test_untrusted_text_stays_text_in_markdown():
    page = as_html(render_summary(compared_with(hostile_report(), report())))
    tags = [tag for tag, _ in page.tags]
    assert set(tags) <= {
        "h2",
        "h3",
        "h4",
        "p",
        "ul",
        "li",
        "code",
        "pre",
        "table",
        "thead",
        "tbody",
        "tr",
        "th",
        "td",
    }
    assert " ".join(visible(HOSTILE).split()) in page.text
    assert "✗ 1 finding 100 99 1 0" in page.text  # the row still has all of its cells


def test_the_summary_of_a_huge_report_fits_a_comment_and_says_what_it_left_out():
    long = "𝔘`" * 2000
    findings = [finding(f"f{number}", source=long, detail=long, replay=long) for number in range(300)]
    runs = [run(engine=f"{number}{long}", problems=[long]) for number in range(300)]
    huge = report(
        run(0, 300, findings=findings),
        *runs,
        claims=[claim(f"{number}{long}") for number in range(300)],
        mutants=[mutant(long, killed=False)] * 300,
    )
    summary = render_summary(compared_with(huge, report()))
    assert len(summary.encode()) < 65_536
    assert f"and {300 - summary.count('#### ')} more in `index.html`" in summary


def test_junit_counts_failures_errors_and_known_findings():
    root = ElementTree.fromstring(
        render_junit(
            report(
                run(findings=[finding("a"), finding("b", known=True, reason="upstream")]),
                run(engine="e", problems=["could not start"]),
                run(engine="fine"),
                claims=[claim("c"), claim("d", "refuted"), claim("e", "inconclusive")],
                mutants=[mutant("m"), mutant("n", killed=False)],
                partial=True,
            )
        )
    )
    assert root.attrib == {"name": "twinrun", "tests": "12", "failures": "3", "errors": "2", "skipped": "2"}
    assert [case.get("name") for case in root.findall(".//testcase[failure]")] == ["a", "d", "datalog: n"]
    assert finding("a").replay in root.find(".//failure").text


def test_untrusted_text_stays_text_in_xml():
    root = ElementTree.fromstring(render_junit(hostile_report()).encode())
    assert root.find(".//system-err").text == visible(HOSTILE)
    assert r"\x00\x1b[31m\ud800\u202e\uffff" in root.find(".//failure").text


@pytest.mark.parametrize(
    ("shown", "whole", "engine"),
    [
        (report(run()), "passed, 100 cases", "passed, 100 cases"),
        (report(run(findings=[finding()])), "failed, 1 finding", "1 finding"),
        (report(run(findings=[finding(known=True)])), "passed, 100 cases", "1 known finding"),
        (report(run(problems=["vacuous"])), "failed, 1 failed run", "failed"),
        (report(run(), partial=True), "partial, 100 cases", "partial"),
        (report(run(0, 0)), "nothing was checked", "untested"),
    ],
)
def test_badges_say_the_result_in_words(shown, whole, engine):
    files = badge_files(shown)
    for name, message in (("badge", whole), ("badges/datalog-optimized", engine)):
        endpoint = json.loads(files[f"{name}.json"])
        assert (endpoint["schemaVersion"], endpoint["message"]) == (1, message)
        assert ElementTree.fromstring(files[f"{name}.svg"]).get("aria-label").endswith(message)


def test_every_engine_gets_badges_of_its_own_under_a_safe_name():
    engines = [HOSTILE, "../x", "../X", "x", "X", "e" * 999]
    files = badge_files(report(*(run(engine=engine) for engine in engines)))
    assert len([name for name in files if re.fullmatch(r"badges/[a-z0-9_-]{1,80}\.svg", name)]) == len(
        engines
    )
    for text in (text for name, text in files.items() if name.endswith(".svg")):
        tags = {element.tag.partition("}")[2] for element in ElementTree.fromstring(text.encode()).iter()}
        assert tags == {"svg", "title", "clipPath", "g", "rect", "text"}


def test_the_difference_finds_one_row_among_thousands():
    rows = [[number, "a"] for number in range(5000)]
    assert changed({"r": rows}, {"r": rows[:3000] + rows[3001:]}) == [("-", '[3000, "a"]')]


def test_the_difference_is_short_and_says_so_when_everything_differs():
    lines = difference({"r": [[n] for n in range(0, 9000, 2)]}, {"r": [[n] for n in range(0, 9000, 3)]})
    assert len(lines) < 2 * MAX_LINES
    assert unified(lines).endswith("the rest is in report.json")


def test_the_difference_misses_nothing_subtle():
    assert changed(1, True) == [("-", "value: 1"), ("+", "value: true")]
    assert changed("a\nb\n", "a\nb") == [("-", "|")]
    assert changed("x" * 9000 + "1", "x" * 9000 + "2")[1][1].endswith('2"')
    assert changed({"a": 1, "b": 2}, {"b": 2, "a": 1}) == []


def test_a_share_is_never_rounded_to_all_or_nothing():
    assert [percent(part, 100_000) for part in (0, 1, 50_000, 99_999)] == ["0%", "<0.1%", "50%", "99.9%"]


def test_a_bug_report_stands_alone_and_names_the_engine_at_fault():
    z3 = run(engine="z3", engine_version="4.13")
    text = as_html(bug_report(z3, finding(), [])).text
    for part in (
        "Engine: z3 4.13",
        "p(1). s(1, 2).",
        "Expected status",
        "[2, 1] [2, 2] Actual",
        "semi-naive",
    ):
        assert part in text
    crash = bug_report(z3, finding(against="exec:old {}", stderr="Segmentation fault"), [])
    assert "Engine: `exec:old {}`" in crash and "Segmentation fault" in crash and "Expected" not in crash


def test_untrusted_text_stays_text_in_a_bug_report():
    (hostile,) = hostile_report().runs
    page = as_html(bug_report(hostile, hostile.findings[0], [HOSTILE]))
    assert {tag for tag, _ in page.tags} <= {"h2", "h3", "p", "ul", "li", "code", "pre"}
