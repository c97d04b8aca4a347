"""The known-findings file."""

import pytest
from harness_tools import CALC, MINIATURES, twinrun

from twinrun.findings.known import append_known, read_known
from twinrun.reports.model import Finding

ENGINE = "py:mine.py:run"


def install(folder, miniature):
    support = MINIATURES.parent
    (folder / "mine.py").write_text(
        f"import sys\nsys.path.append({str(support)!r})\nfrom harness_miniatures import {miniature} as run\n"
    )


def check(folder, *words):
    return twinrun(folder, "check", CALC, "--engine", ENGINE, *words)


@pytest.fixture
def accepted(tmp_path):
    install(tmp_path, "floors")
    assert check(tmp_path, "--seed=1", "--examples=250", "--accept", 'rounds "down"').status == 0
    return tmp_path


def test_known_findings_pass_on_other_seeds_but_do_not_swallow_another_bug(accepted):
    ran = check(accepted, "--seed=2")
    assert ran.status == 0
    assert {(f["known"], f["reason"]) for f in ran.findings} == {(True, 'rounds "down"')}
    assert sum(f["occurrences"] for f in ran.findings) > 20

    install(accepted, "floors_and_squares")
    ran = check(accepted, "--seed=1")
    assert ran.status == 1
    assert "(7 * 7)" in [f["source"] for f in ran.findings if not f["known"]]


def test_a_fixed_bug_leaves_a_stale_entry(accepted):
    install(accepted, "right")
    ran = check(accepted, "--examples=20")
    assert ran.status == 0
    assert ran.run["stale"] == [entry.id for entry in read_known(accepted / "twinrun-known.toml")]
    assert "stale" in ran.out


@pytest.mark.parametrize("source", ["a\n", "'''", "it's'", "\\n\t\x7f\x00\r", "\né😀"])
def test_any_program_survives_the_file_and_comments_stay(source, tmp_path):
    path = tmp_path / "known.toml"
    path.write_text("# Reviewed weekly.\n")
    finding = Finding(
        id="x", kind="", source=source, expected={}, actual={}, culprit=[], known=False, replay=""
    )
    append_known(path, [("calc", "e", finding)], "one")
    append_known(path, [("calc", "e", finding)], source + "two")
    assert [(e.program, e.reason) for e in read_known(path)] == [(source, "one"), (source, source + "two")]
    assert path.read_text().startswith("# Reviewed weekly.\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format = 2", "upgrade twinrun"),
        ("[[finding]]", "must begin with `format = 1`"),
        (
            "format = 1\n\n[[finding]]\nreasn = 'x'",
            "twinrun-known.toml:3: in this entry, unknown key reasn; did you",
        ),
        ("format = 1\n[[finding]]\nid = 'x'", "missing required field `language`"),
        ("format = ", "twinrun-known.toml: Invalid value"),
    ],
)
def test_a_bad_file_is_explained(text, message, tmp_path):
    (tmp_path / "twinrun-known.toml").write_text(text)
    ran = twinrun(tmp_path, "check", CALC)
    assert ran.status == 2
    assert message in ran.err


def test_a_known_hang_covers_another_program(tmp_path):
    install(tmp_path, "hangs_on_products")
    (tmp_path / "a.calc").write_text("2 * 3")
    (tmp_path / "b.calc").write_text("1 + 4 * 7")
    words = ("--language", CALC, "--engine", ENGINE, "--timeout=0.3", "--reduce-time=60")
    assert twinrun(tmp_path, "diff", "a.calc", *words, "--accept=loops").status == 0
    ran = twinrun(tmp_path, "diff", "b.calc", *words)
    assert (ran.status, [f["verdict"] for f in ran.run["files"]]) == (0, ["known"])


def test_accepting_a_flaky_finding_says_how_little_it_covers(tmp_path):
    install(tmp_path, "flaky")
    assert "is flaky" in check(tmp_path, "--seed=1", "--examples=10", "--accept=a race").out


def test_an_entry_from_before_a_panic_was_a_crash_still_covers_it(tmp_path):
    (tmp_path / "a.calc").write_text("0")
    (tmp_path / "e.sh").write_text("echo 'panic: no such key' >&2; exit 1")
    (tmp_path / "twinrun-known.toml").write_text(
        'format = 1\n[[finding]]\nid = "a"\nlanguage = "calc"\nengine = "exec:sh e.sh {}"\n'
        'symptom = "an error instead of a result"\nreason = "old"\nprogram = "0"\n'
    )
    assert twinrun(tmp_path, "diff", "a.calc", "--language", CALC, "--engine=exec:sh e.sh {}").status == 0


@pytest.mark.parametrize(
    ("message", "status"),
    [("2 errors occurred: no such key", 0), ("2 errors occurred:", 0), ("2 errors occurred: bad type", 1)],
)
def test_a_message_takes_the_line_under_a_heading_but_an_older_entry_need_not(tmp_path, message, status):
    (tmp_path / "a.calc").write_text("0")
    (tmp_path / "mine.py").write_text(
        "def run(request):\n"
        "    said = '2 errors occurred:\\n  a.calc:1:1: no such key\\nand more'\n"
        "    return {'status': 'rejected', 'error': {'kind': 'bad', 'message': said}}\n"
    )
    words = ("diff", "a.calc", "--language", CALC, "--engine", ENGINE)
    (finding,) = twinrun(tmp_path, *words).findings
    assert finding["message"] == "2 errors occurred: no such key"
    (tmp_path / "twinrun-known.toml").write_text(
        f'format = 1\n[[finding]]\nid = "a"\nlanguage = "calc"\nengine = "{ENGINE}"\n'
        f'symptom = "{finding["symptom"]}"\nreason = "old"\nmessage = "{message}"\nprogram = "0"\n'
    )
    assert twinrun(tmp_path, *words).status == status


def test_an_entry_does_not_come_to_cover_a_second_bug_that_breaks_its_program_too(tmp_path):
    engine = (
        f"import sys, twinrun\nsys.path.append({str(MINIATURES.parent)!r})\n"
        "from harness_miniatures import floors, right\n"
        "@twinrun.engine(switches=['shift'])\n"
        "def run(request):\n"
        "    return right(request) if 'shift' in request.without and MENDABLE else floors(request)\n"
    )
    (tmp_path / "mine.py").write_text(engine.replace("MENDABLE", "True"))
    assert check(tmp_path, "--seed=1", "--examples=100", "--accept=why").status == 0
    assert check(tmp_path, "--seed=1", "--examples=250").status == 0
    (tmp_path / "mine.py").write_text(engine.replace("MENDABLE", "False"))
    assert check(tmp_path, "--seed=1", "--examples=250").status == 1
