"""Every command in the manual's code blocks runs, and its links lead somewhere.

In a `console` block, each `$` line is run as it stands, and each line after it must be in the output, where
`...` matches anything. In an `sh` block, each line is run at a small size and must pass, unless it finds a
third-party engine's bug. The engines that such lines name (`./engine`, `engine.py`) are stand-ins from
`support/docs_project/`. Commands that name a third-party engine run apart, under the `peer` mark.

A block may have marks after its language:

    title=NAME     it is saved as that file
    example=NAME   it runs in a copy of that example; with `.`, in a folder that has `examples/`
    without=NAME   that file is removed first
    needs=PROGRAM  it needs this third-party program, though it does not name it
    from=PAGE      it quotes that page, where it is run
    in=clone       it installs twinrun, so `packaging/installs.py` runs it
"""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest
from docs_tools import BLOCK, PAGES, blocks
from harness_tools import EXAMPLES, ROOT, wait_for

from twinrun.cli import twinrun
from twinrun.engines.registry import BUILT_IN, find_language
from twinrun.engines.specs import is_installed
from twinrun.findings.known import read_known
from twinrun.model.settings import Settings, load_settings

PROJECT = ROOT / "tests" / "support" / "docs_project"
PEERS = {peer.name: peer for name in BUILT_IN for peer in find_language(name).peers}
PROGRAMS = {"luajit", "jq", "gojq"}
LUAJIT = "2.1.0-beta3"
"""The manual shows a bug of this version."""
CLUSTER = "dask"

FEW_CASES = "--examples=4 --seed=1 --jobs=1 --reduce-time=0"
SMALLER = {"check": FEW_CASES, "fuzz": FEW_CASES, "bench": "--claims=py:small_claims.py:CLAIMS --jobs=1"}


def named(page):
    return str(page.relative_to(ROOT))


def needs_of(block, command):
    names = {*PEERS, *PROGRAMS}.intersection(re.split(r"[\s'\"=:;]+", command))
    names.update(block.marks.get("needs", "").split(), [CLUSTER] * ("--scheduler" in command))
    return tuple(sorted(names))


def run_here(block):
    return [] if {"from", "in"} & block.marks.keys() else block.commands


def sessions():
    """A page's commands, apart by what they need."""
    for page in PAGES:
        for needs in sorted({needs_of(b, command) for b in blocks(page) for command, _ in run_here(b)}):
            marks = [pytest.mark.peer] if set(needs) - {CLUSTER} else []
            yield pytest.param(page, needs, id="+".join([named(page), *needs]), marks=marks)


def skip_without(need):
    if need == CLUSTER:
        pytest.importorskip("distributed")
    elif not (is_installed(PEERS[need]) if need in PEERS else shutil.which(need)):
        pytest.skip(f"needs {need}")
    elif need == "luajit" and LUAJIT not in subprocess.check_output(["luajit", "-v"], text=True):
        pytest.skip(f"needs LuaJIT {LUAJIT}")


def save(block):
    path = Path(block.marks["title"])
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(block.text)


def make_project():
    """What the manual takes the reader to have: an engine, a build, and a repository with a `main`."""
    shutil.copytree(PROJECT, ".", dirs_exist_ok=True, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("new.py", "old.py"):
        shutil.copy("engine.py", name)
    engine = f'exec {shlex.quote(sys.executable)} engine.py "$@"'
    Path("bin").mkdir()
    scripts = {"engine": engine, "bin/my-datalog": engine, "bin/make": 'mkdir build && cp "$1" build/'}
    for name, script in scripts.items():
        Path(name).write_text(f"#!/bin/sh\n{script}\n")
        Path(name).chmod(0o755)
    commit = "-c user.name=test -c user.email=test@example.invalid commit -m All"
    for words in ("init -b main", "add .", commit, "update-ref refs/remotes/origin/main main"):
        subprocess.run(["git", *words.split()], check=True, capture_output=True)


@contextmanager
def cluster():
    """The address of a scheduler of our own, with one worker."""
    shared = "--host=127.0.0.1 --no-dashboard --dashboard-address=127.0.0.1:0 --scheduler-file=cluster.json"
    file = Path("cluster.json")
    with ExitStack() as stack:
        for words in ("scheduler --port=0", "worker --no-nanny --nthreads=1"):
            command = [sys.executable, "-m", "dask", *words.split(), *shared.split()]
            stack.callback(stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL)).kill)
            wait_for(lambda: file.exists() and file.read_text().endswith("}"))
        yield json.loads(file.read_text())["address"]


def check_output_of(command, shown):
    assert any(shown), f"{command} shows no output to check"
    done = subprocess.run(shlex.split(command), capture_output=True, text=True, timeout=600)
    for line in shown:
        pattern = ".*".join(map(re.escape, line.strip().split("...")))
        assert re.search(pattern, done.stdout + done.stderr), f"{line}\n\n{done.stdout}{done.stderr}"


def check_that_it_works(command, needs):
    program, action, *_ = [*command.split(), ""]
    if program == "twinrun":
        command += f" {SMALLER.get(action, '')}"
    with ExitStack() as stack:
        if CLUSTER in needs:
            command = re.sub(r"--scheduler[ =]\S+", f"--scheduler={stack.enter_context(cluster())}", command)
        done = subprocess.run(["sh", "-ec", command], capture_output=True, text=True, timeout=600)
    said = f"{command}\n\n{done.stdout}{done.stderr}"
    may_find = PEERS.keys() & needs and "--known" not in command
    assert done.returncode == 0 or (done.returncode == 1 and may_find and "  replay " in done.stdout), said
    if program == "twinrun" and action in ("check", "fuzz", "diff"):
        assert re.search(r"\b[1-9][\d,]* agreed", done.stdout), said


@pytest.mark.parametrize(("page", "needs"), list(sessions()))
def test_the_commands_do_what_the_page_says(page, needs, tmp_path, monkeypatch):
    for need in needs:
        skip_without(need)
    folders = [str(tmp_path / "bin"), os.path.dirname(sys.executable), os.environ["PATH"]]
    monkeypatch.setenv("PATH", os.pathsep.join(folders))
    # A page may open with a command on files that it shows later.
    for block in reversed(blocks(page)):
        if block.marks.get("title", "twinrun.toml") != "twinrun.toml":
            save(block)
    for block in blocks(page):
        if "title" in block.marks:
            save(block)
        if "without" in block.marks:
            Path(block.marks["without"]).unlink(missing_ok=True)
        if example := block.marks.get("example", "." * (block.kind == "sh" and "examples/" in block.text)):
            shutil.copytree(EXAMPLES / example, "examples" if example == "." else ".", dirs_exist_ok=True)
        for command, shown in run_here(block):
            if needs_of(block, command) != needs:
                continue
            if block.kind == "console":
                check_output_of(command, shown)
                continue
            if not needs and not Path(".git").exists():
                make_project()
            check_that_it_works(command, needs)


@pytest.mark.parametrize("page", PAGES, ids=named)
def test_no_command_escapes_being_run(page):
    assert page.read_text().count("\n```") == 2 * len(blocks(page)), "a block's marks are malformed"
    for block in blocks(page):
        assert block.marks.keys() <= {"title", "example", "without", "needs", "from", "in"}
        assert block.commands or not re.search(r"^(\$ )?twinrun [a-z]", block.text, re.MULTILINE), block.text
        if "from" in block.marks:
            assert any(block.text in other.text for other in blocks(ROOT / block.marks["from"])), block.text


@pytest.mark.parametrize("page", [page for page in PAGES if "```toml" in page.read_text()], ids=named)
def test_the_settings_and_known_findings_load(page):
    for block in blocks(page):
        if block.kind == "toml":
            (file := Path("twinrun.toml")).write_text(block.text)
            assert read_known(file) if "[[finding]]" in block.text else load_settings() != Settings()


def anchor_of(heading):
    return re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-")


@pytest.mark.parametrize("page", PAGES, ids=named)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`\n]*`", "", BLOCK.sub("", page.read_text()))
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            assert anchor in map(anchor_of, re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)), anchor


def test_the_readme_counts_the_findings_that_are_listed():
    listed = {}
    for name in ("unify", "datalog", "rego"):
        for section in (ROOT / "docs" / "findings" / f"{name}.md").read_text().split("\n## ")[1:]:
            if rows := section.count("\n| `"):
                listed[f"{name}.md#{anchor_of(section.splitlines()[0])}"] = str(rows)
    readme = (ROOT / "README.md").read_text()
    assert dict(re.findall(r"\(docs/findings/(\S+)\) \| (\d+) \|", readme)) == listed


@pytest.mark.parametrize("page", PAGES, ids=named)
def test_the_commands_in_prose_use_options_that_exist(page):
    for words in re.findall(r"(?:^|`|/)twinrun ([a-z]+ [^`\n]*)", page.read_text(), re.MULTILINE):
        name, *rest = words.split()
        if name in twinrun.list_commands(None):
            known = {flag for option in twinrun.get_command(None, name).params for flag in option.opts}
            outside_quotes = re.sub(r"'[^']*'|\"[^\"]*\"", "", " ".join(rest))
            assert set(re.findall(r"(?<!\S)--[a-z-]+", outside_quotes)) <= known | {"--help"}, words
