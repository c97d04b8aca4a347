"""Runs the command line as a user does, and finds the examples."""

import json
import os
import shlex
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
CALC = f"py:{EXAMPLES / 'own_language' / 'calc.py'}:CALC"
MINIATURES = Path(__file__).with_name("harness_miniatures.py")
TWINRUN = [sys.executable, "-P", "-m", "twinrun"]


@dataclass
class Ran:
    status: int
    out: str
    err: str
    folder: Path

    @property
    def report(self):
        return json.loads((self.folder / "twinrun-report" / "report.json").read_text())

    @property
    def run(self):
        return self.report["runs"][0]

    @property
    def findings(self):
        return [finding for run in self.report["runs"] for finding in run["findings"]]


def twinrun(folder, *words, stdin=""):
    done = subprocess.run(
        [*TWINRUN, *map(str, words)], cwd=folder, capture_output=True, text=True, input=stdin, timeout=600
    )
    assert "Traceback" not in done.stderr, done.stderr
    return Ran(done.returncode, done.stdout, done.stderr, folder)


def start(folder, *words):
    return subprocess.Popen([*TWINRUN, *map(str, words)], cwd=folder, stdout=subprocess.DEVNULL)


def function(name):
    return f"py:{MINIATURES}:{name}"


def command(*words):
    return "cmd:" + shlex.join(
        [sys.executable, "-S", str(MINIATURES.with_name("harness_speaker.py")), *words]
    )


def wait_for(condition, seconds=120):
    """The limit only keeps a broken build from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.02)
    return value


def is_alive(pid):
    try:
        os.kill(pid, 0)
    except ProcessLookupError:
        return False
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True).stdout
    return bool(state.strip()) and not state.strip().startswith("Z")
