"""Foreign engines: whatever they do becomes a finding or a clear message, and nothing is left running."""

import json
import os
import shlex
import signal
import sys
from importlib.resources import files

import jsonschema
import pytest
from harness_tools import CALC, TWINRUN, command, function, is_alive, start, wait_for

import twinrun
from twinrun.processes.usage import resident


def check(engine, **options):
    return twinrun.check(CALC, engine, **{"seed": 1, "examples": 20} | options)


@pytest.mark.parametrize(
    ("engine", "symptom", "stderr"),
    [
        (function("raises"), "KeyError in raises", "about to multiply"),
        (function("segfaults"), "SIGSEGV", ""),
        (function("exits"), "exit status 7", ""),
        (command("dies"), "exit status 9", "meeting a product"),
        (command("chatters"), "malformed reply", "meeting a product"),
        (command("miscounts"), "malformed reply", "meeting a product"),
    ],
    ids=["raises", "segfaults", "exits", "dies", "chatters", "miscounts"],
)
def test_a_crash_is_a_reduced_finding_and_the_run_goes_on(engine, symptom, stderr):
    result = check(engine)
    (finding,) = result.findings
    assert (finding.kind, finding.symptom, finding.source) == ("crash", symptom, "(0 * 0)")
    assert stderr in finding.stderr
    assert result.report.runs[0].cases == 20
    assert result.report.runs[0].agreed > 0


def test_a_flood_is_a_finding():
    (finding,) = check(command("floods"), reduce_time=0, fail_fast=True, timeout=120).findings
    assert finding.symptom == "flood of output"


def room(mebibytes):
    """A forked engine starts as large as this process."""
    return (resident(os.getpid()) >> 20) + mebibytes


@pytest.mark.skipif(sys.platform != "linux", reason="memory is limited only on Linux")
def test_memory_is_limited():
    result = check(function("hoards"), memory=room(50), reduce_time=0, fail_fast=True)
    assert result.findings[0].symptom == "out of memory"


def test_memory_that_is_only_reserved_does_not_count():
    assert check(function("reserves"), memory=room(50), examples=3).passed


def test_hangs_are_one_finding():
    result = check(function("hangs"), timeout=0.2, examples=6, reduce_time=1)
    (finding,) = result.findings
    assert (finding.kind, finding.occurrences, finding.flaky) == ("timeout", 6, False)


def test_an_answer_without_a_json_form_is_explained():
    assert "has no JSON form" in check(function("returns_an_object")).findings[0].detail


def test_declared_features_narrow_the_generator():
    result = check(function("no_division"), examples=100)
    (run,) = result.report.runs
    assert (result.passed, run.agreed, run.engine_version) == (True, 100, "0.3")
    assert not run.features["division"].supported


def test_skipped_features_are_not_generated():
    assert check(function("floors"), examples=100, skip=["division"]).report.runs[0].agreed == 100
    with pytest.raises(twinrun.UsageError, match="did you mean division"):
        check(function("floors"), skip=["divison"])


def test_declared_switches_take_part_in_blame():
    assert check(command("floors"), examples=250).findings[0].culprit == ["shift"]
    assert check(command("floors"), examples=250, without=["shift"])
    with pytest.raises(twinrun.UsageError, match="did you mean shift"):
        check(command("floors"), without=["shfit"])


def test_a_closure_is_an_engine():
    offset = 1
    assert check(lambda request: offset).findings[0].source == "0"


def test_every_message_meets_the_schema(tmp_path):
    assert check(command("records", "log"), examples=100)
    schema = json.loads(files("twinrun.engines").joinpath("protocol.schema.json").read_text())
    messages = [json.loads(line) for line in (tmp_path / "log").read_text().splitlines()]
    kinds = ["hello", "greeting", *["run", "reply"] * 100]
    for kind, message in zip(kinds, messages, strict=True):
        jsonschema.Draft202012Validator(schema | {"anyOf": [{"$ref": f"#/$defs/{kind}"}]}).validate(message)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"id": 1, "status": "ok"}, schema)


@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_eval_itself_serves_as_an_exec_engine(flags):
    engine = "exec:" + shlex.join([*TWINRUN, "eval", "--language", CALC, "--engine=reference", *flags, "{}"])
    assert check(engine, examples=6).report.runs[0].agreed == 6


def test_an_exec_engine_gets_words_not_a_shell(tmp_path):
    (finding,) = check("exec:echo {} ; touch pwned", examples=2).findings
    assert finding.symptom == "malformed reply"
    assert not (tmp_path / "pwned").exists()


@pytest.mark.parametrize(
    ("engine", "parts"),
    [
        (command("refuses"), ["harness_speaker.py refuses", "licence server not found", "try: echo"]),
        (command("newer"), ['"protocol": 2, and twinrun speaks 1']),
        ("cmd:./no-such-engine --fast", ["./no-such-engine --fast: No such file", "try: check"]),
        ("exec:no-such-engine {}", ["no executable no-such-engine"]),
        (f"exec:{sys.executable} missing.py {{}}", ["there is no file missing.py"]),
        ("py:missing.py:run", ["there is no file missing.py"]),
        ("py:no_such_module:run", ["no module no_such_module"]),
        (function("rigth"), ["did you mean right"]),
        (function("misdeclared"), ["did you mean division"]),
    ],
)
def test_an_engine_that_cannot_start_is_explained(engine, parts):
    with pytest.raises(twinrun.EngineStartError) as raised:
        check(engine)
    for part in parts:
        assert part in str(raised.value)


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_no_descendant_outlives_the_run(ending, tmp_path):
    log = tmp_path / "pids"
    process = start(
        tmp_path, "check", CALC, "--engine", command("breeds", "pids"), "--timeout=500", "--jobs=1"
    )
    pids = wait_for(lambda: log.exists() and [int(word) for word in log.read_text().split()])
    assert all(map(is_alive, pids))
    process.send_signal(ending)
    process.wait()
    wait_for(lambda: not any(map(is_alive, pids)))
    if ending != signal.SIGKILL:
        assert process.returncode == 130
        assert json.loads((tmp_path / "twinrun-report" / "report.json").read_text())["partial"]
