"""Installs as a stranger does. Slow, so only `tox -e packaging` collects it."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def run(*words, cwd=None):
    done = subprocess.run(list(map(str, words)), cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    """A repository of the work tree's files, and the distributions that are built from it."""
    clone = tmp_path_factory.mktemp("clone")
    for name in run("git", "ls-files", "-z", "-co", "--exclude-standard", cwd=ROOT).split("\0"):
        if (ROOT / name).is_file():
            (clone / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, clone / name)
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
def scripts(tmp_path_factory):
    """One clean environment: the dependencies are the same from every source, and slow to install."""
    folder = tmp_path_factory.mktemp("environment")
    run(sys.executable, "-m", "venv", folder)
    return folder / "bin"


@pytest.mark.parametrize("source", ["wheel", "sdist", "git"])
def test_it_runs_in_a_folder_with_modules_of_the_same_names(source, sources, scripts, tmp_path):
    run(scripts / "pip", "uninstall", "-y", "twinrun")
    run(scripts / "pip", "install", "--no-compile", sources[source])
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
