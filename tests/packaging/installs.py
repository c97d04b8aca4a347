"""Installs as a stranger does. Slow, so only `tox -e packaging` collects it."""

import json
import re
import shutil
import subprocess
import sys

import pytest
from docs_tools import PAGES, ROOT, blocks

# The full sizes are what tox and `.ci/run` run.
SMALLER = {
    r"bin/twinrun check$": r"\g<0> --examples=20 --seed=1 --timeout=60",
    r"bin/tox$": r"\g<0> -e lint",
    r"bin/pytest .*": r"\g<0> --collect-only",
}


def run(*words, cwd=None):
    done = subprocess.run(list(map(str, words)), cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def copy_work_tree(clone):
    for name in run("git", "ls-files", "-z", "-co", "--exclude-standard", cwd=ROOT).split("\0"):
        if (ROOT / name).is_file():
            (clone / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, clone / name)
    return clone


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    """A repository of the work tree's files, and the distributions that are built from it."""
    clone = copy_work_tree(tmp_path_factory.mktemp("clone"))
    run("git", "init", cwd=clone)
    run("git", "add", ".", cwd=clone)
    run(
        "git",
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@example.invalid",
        "commit",
        "-m",
        "All",
        cwd=clone,
    )
    run(sys.executable, "-m", "build", cwd=clone)
    return {
        "wheel": next(clone.glob("dist/*.whl")),
        "sdist": next(clone.glob("dist/*.tar.gz")),
        "git": f"git+{clone.as_uri()}",
    }


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    """One clean environment: the dependencies are the same from every source, and slow to install."""
    folder = tmp_path_factory.mktemp("environment")
    run(sys.executable, "-m", "venv", folder)
    return folder


@pytest.fixture(scope="module", params=["wheel", "sdist", "git"])
def scripts(request, sources, environment):
    run(environment / "bin" / "pip", "uninstall", "-y", "twinrun")
    run(environment / "bin" / "pip", "install", "--no-compile", sources[request.param])
    return environment / "bin"


def test_it_runs_in_a_folder_with_modules_of_the_same_names(scripts, tmp_path):
    for name in ("reference.py", "optimized.py", "reports/__init__.py", "languages/__init__.py"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text("raise SystemExit('the wrong module')")

    run(scripts / "twinrun", "check", "--examples=20", "--seed=1", "--timeout=60", cwd=tmp_path)
    runs = json.loads((tmp_path / "twinrun-report" / "report.json").read_text())["runs"]
    assert len({each["language"] for each in runs if each["agreed"]}) == 6
    run(scripts / "python", "-m", "twinrun", "bench", "unify", "--quick", cwd=tmp_path)
    assert "<svg" in (tmp_path / "twinrun-report" / "index.html").read_text()

    files = run(scripts / "pip", "show", "--files", "twinrun").partition("Files:")[2].split()
    assert [name for name in files if not name.startswith(("twinrun/", "twinrun-", "../"))] == []


def test_it_finds_and_blames_a_bug_in_a_language_that_it_does_not_know(scripts, tmp_path):
    """The language is numbers that `cat` prints, so that this needs no third-party engine."""
    (tmp_path / "numbers.lark").write_text('start: (DIGIT ";")+\nDIGIT: "1" | "2" | "7"\n')
    (tmp_path / "engine.sh").write_text('if [ "$1" = -O0 ]; then cat "$2"; else tr 7 8 <"$1"; fi\n')
    words = [
        "--engine=sh engine.sh {}",
        "--reference=cat {}",
        "--switch=sevens=-O0",
        "--grammar=numbers.lark",
    ]
    run(scripts / "twinrun", "init", *words, cwd=tmp_path)
    done = subprocess.run([scripts / "twinrun", "check", "--examples=20", "--seed=1"], cwd=tmp_path)
    assert done.returncode == 1
    finding = json.loads((tmp_path / "twinrun-report" / "report.json").read_text())["runs"][0]["findings"][0]
    assert (finding["source"].strip(), finding["culprit"]) == ("7", ["sevens"])


@pytest.mark.skipif(not shutil.which("luajit"), reason="needs LuaJIT")
def test_it_runs_the_example_for_text(scripts, tmp_path):
    shutil.copytree(ROOT / "examples" / "luajit", tmp_path, dirs_exist_ok=True)
    done = subprocess.run([scripts / "twinrun", "check", "--examples=20", "--seed=1"], cwd=tmp_path)
    result = json.loads((tmp_path / "twinrun-report" / "report.json").read_text())["runs"][0]
    assert done.returncode == bool(result["findings"])
    assert result["language"] == "text"
    assert result["nontrivial"] >= 10


def test_the_manuals_commands_for_a_clone_work(tmp_path):
    clone = copy_work_tree(tmp_path)
    for block in (block for page in PAGES for block in blocks(page) if "in" in block.marks):
        for command, _ in block.commands:
            for pattern, smaller in SMALLER.items():
                command = re.sub(pattern, smaller, command)
            run("sh", "-ec", command, cwd=clone)
