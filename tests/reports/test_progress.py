"""What `check`, `fuzz` and `diff` show while they run."""

import os
import pty
import subprocess
import sys
from contextlib import suppress

import pytest

# It does not start until the test has seen the progress.
ENGINE = """\
import os, time
while not os.path.exists("go"):
    time.sleep(0.05)
def run(request):
    raise ValueError("broken")
"""
COMMANDS = ["check unify while --examples 2", "fuzz unify while --examples 2", "diff a.unify b.while"]


def start(folder, words, stream, **variables):
    for name, text in {"slow.py": ENGINE, "a.unify": "A = b.", "b.while": "skip"}.items():
        (folder / name).write_text(text)
    environment = {name: value for name, value in os.environ.items() if name not in ("CI", "NO_COLOR")}
    return subprocess.Popen(
        [sys.executable, "-m", "twinrun", *words.split(), "--engine=py:slow.py:run", "--jobs=1"],
        cwd=folder,
        stdout=stream,
        stderr=stream,
        env=environment | {"TERM": "xterm", "COLUMNS": "100"} | variables,
    )


@pytest.mark.parametrize("words", COMMANDS)
def test_a_log_shows_each_engine_in_order_while_it_starts(tmp_path, words):
    with start(tmp_path, words, subprocess.PIPE) as process:
        line = process.stderr.readline().decode()
        (tmp_path / "go").touch()
        out, _ = process.communicate()
    assert line.endswith(" s] unify / py:slow.py:run: starting; while / py:slow.py:run: starting\n")
    assert b"FAIL unify" in out and b"\x1b" not in out


@pytest.mark.parametrize("no_color", ["", "1"])
def test_a_terminal_gets_bars_and_colour(tmp_path, no_color):
    ours, theirs = pty.openpty()
    (tmp_path / "go").touch()
    shown = b""
    with start(tmp_path, COMMANDS[0], theirs, NO_COLOR=no_color):
        os.close(theirs)
        with suppress(OSError):  # How Linux says that the other end has closed.
            while data := os.read(ours, 4096):
                shown += data
    os.close(ours)
    bars, _, rest = shown.rpartition(b"\x1b[J")
    assert b"unify / py:slow.py:run  [####################] 100%, 2 cases, found a failure" in bars
    assert rest.startswith(b"FAIL unify" if no_color else b"\x1b[1;31mFAIL\x1b[0m unify")
