"""The commands, their exit statuses and the settings file."""

import json
import os
import pty
import shlex
import subprocess
from importlib.resources import files

import jsonschema
import pytest
from harness_tools import CALC, TWINRUN, function, twinrun


@pytest.fixture
def project(tmp_path):
    (tmp_path / "twinrun.toml").write_text(f"languages = [{CALC!r}]\nexamples = 500\nseed = 1\n")
    return tmp_path


def test_a_finding_is_saved_and_its_replay_command_runs(project):
    ran = twinrun(project, "check")
    assert ran.status == 1
    schema = json.loads(files("twinrun.reports").joinpath("report.schema.json").read_text())
    jsonschema.validate(ran.report, schema)
    finding = ran.findings[0]
    assert (project / "twinrun-report" / finding["file"]).read_text() == finding["source"]
    replay = shlex.split(finding["replay"])[1:]
    again = twinrun(project, *replay)
    assert (again.status, again.findings[0]["id"]) == (1, finding["id"])
    assert twinrun(project, *replay, "--without=shift").status == 0


def test_diff_reduces_a_users_file_and_goes_on_past_a_bad_one(project):
    (folder := project / "my prögrams").mkdir()
    (folder / "BIG.CALC").write_bytes("(3 * 4) + ((2 - 9) / (1 + 1))\r\n".encode("utf-16"))
    (folder / "bad.calc").write_text("1 + x")
    (folder / "good.calc").write_text("1 + 1")
    ran = twinrun(project, "diff", folder.name)
    assert (ran.status, ran.run["cases"], ran.run["agreed"]) == (2, 2, 1)
    assert "bad.calc:1:5: expected a number" in ran.err
    assert ran.findings[0]["size"] < ran.findings[0]["original_size"]


@pytest.mark.parametrize(
    ("program", "status", "out", "err"),
    [("6 * 7", 0, "42\n", ""), ("1 / 0", 1, "", "error: division by zero\n"), ("x", 2, "", "p.calc:1:1: ")],
)
def test_eval(program, status, out, err, project):
    (project / "p.calc").write_text(program)
    ran = twinrun(project, "eval", "p.calc")
    assert (ran.status, ran.out) == (status, out)
    assert ran.err.startswith(err)


def test_eval_reads_standard_input_and_prints_json(project):
    ran = twinrun(project, "eval", "-", "--language=calc", "--json", stdin="6 * 7")
    assert json.loads(ran.out) == {"status": "ok", "value": 42}


def test_generate_writes_cases_that_eval_reads_back(project):
    assert twinrun(project, "generate", "calc", "--examples=3", "--features=").status == 0
    programs = sorted(project.glob("twinrun-corpus/*.calc"))
    assert len(programs) == 3
    for program in programs:
        expected = json.loads(program.with_suffix(".expected.json").read_text())
        assert json.loads(twinrun(project, "eval", program, "--json").out)["value"] == expected["value"]
        assert "/" not in program.read_text()


def test_list_shows_every_language(project):
    listed = json.loads(twinrun(project, "list", "--json").out)
    assert list(listed) == ["calc", "unify", "datalog", "lisp", "while", "mirrorql", "rego"]
    assert "shift  divide by" in twinrun(project, "list", "calc").out


def test_a_language_can_come_from_an_entry_point(tmp_path, monkeypatch):
    (metadata := tmp_path / "site" / "calc-1.dist-info").mkdir(parents=True)
    (metadata / "METADATA").write_text("Name: calc\nVersion: 1\n")
    (metadata / "entry_points.txt").write_text("[twinrun.languages]\ncalc = calc:CALC\n")
    monkeypatch.setenv(
        "PYTHONPATH", os.pathsep.join([str(metadata.parent), os.path.dirname(CALC.split(":")[1])])
    )
    assert twinrun(tmp_path, "check", "calc", "--seed=1").findings[0]["culprit"] == ["shift"]


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ("chekc", 2, "did you mean check?"),
        ("check datalgo", 2, "did you mean datalog?"),
        ("check clac", 2, "did you mean calc?"),
        ("check --engine optimised", 2, "did you mean optimized?"),
        ("check --engine ./mine", 2, "starts with py:, cmd: or exec:"),
        ("check --without shfit", 2, "did you mean shift?"),
        ("check --examples 0", 2, "examples must be a positive number"),
        ("check --timeout nan", 2, "timeout must be a positive number"),
        ("check --out twinrun.toml", 2, "cannot make the output folder"),
        ("check --known nowhere.toml", 2, "cannot read nowhere.toml"),
        ("check --engine exec:cat", 2, "has no {}"),
        ("check --engine cmd:no-such-engine", 3, "could not start"),
        ("fuzz --shard 3/2", 2, "I from 1 to N"),
        ("eval missing.calc", 2, "cannot read missing.calc"),
        ("eval twinrun.toml", 2, "name it with --language"),
        ("diff missing", 2, "there is no file or folder missing"),
        ("generate calc --features divison", 2, "did you mean division?"),
    ],
)
def test_bad_usage_is_explained(words, status, message, project):
    ran = twinrun(project, *words.split())
    assert ran.status == status
    assert message in ran.err


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        (
            "twinrun.toml",
            "\nexampels = 3",
            "twinrun.toml:2: unknown setting exampels; did you mean examples?",
        ),
        ("twinrun.toml", "seed = true", "twinrun.toml:1: seed must be a whole number"),
        ("twinrun.toml", "timeout = 0,5", "line 1"),
        ("pyproject.toml", "jobs = 1\n[tool.twinrun]\njobs = 0", "pyproject.toml:3: jobs must be a positive"),
    ],
)
def test_bad_settings_are_explained(name, text, message, tmp_path):
    (tmp_path / name).write_text(text)
    ran = twinrun(tmp_path, "check")
    assert ran.status == 2
    assert message in ran.err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_settings_as_windows_saves_them_and_options_override_them(encoding, tmp_path):
    text = f"languages = {CALC!r}\r\nwithout = 'shift'\r\nexamples = 7\r\nseed = 4"
    (tmp_path / "twinrun.toml").write_bytes(text.encode(encoding))
    ran = twinrun(tmp_path, "check", "--seed=0")
    assert (ran.run["cases"], ran.run["without"], ran.report["invocations"][0]["seed"]) == (7, ["shift"], 0)


def test_one_engine_that_cannot_start_does_not_cost_the_others_their_run(project):
    ran = twinrun(
        project, "check", "--examples=5", "--engine=cmd:no-such-engine", "--engine", function("right")
    )
    assert ran.status == 3
    assert [(run["cases"], bool(run["problems"])) for run in ran.report["runs"]] == [(0, True), (5, False)]


def test_a_terminal_gets_a_bar_and_a_log_gets_none(project, monkeypatch):
    monkeypatch.delenv("CI", raising=False)
    monkeypatch.setenv("TERM", "xterm")
    ours, theirs = pty.openpty()
    subprocess.run([*TWINRUN, "check", "--examples=5"], stdout=subprocess.DEVNULL, stderr=theirs)
    assert "100%" in os.read(ours, 65536).decode(errors="replace")
    ran = twinrun(project, "check", "--examples=5")
    assert "\x1b" not in ran.out + ran.err


def test_a_piped_answer_is_utf_8_in_any_locale(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    (tmp_path / "accent.unify").write_text("X = 'é'.", "utf-8")
    assert "é" in twinrun(tmp_path, "eval", "accent.unify").out


def test_diff_runs_a_slow_tier_only_if_it_is_named(tmp_path):
    (tmp_path / "a.dl").write_text("p(1). q(X) :- p(X).")
    engines = [run["engine"] for run in twinrun(tmp_path, "diff", "a.dl").report["runs"]]
    assert "optimized@native" in engines
    assert "optimized@plain" not in engines
    assert twinrun(tmp_path, "diff", "a.dl", "--engine", "optimized@plain").run["agreed"] == 1
