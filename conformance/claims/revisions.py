"""Copies of a git revision and of the work tree, built apart from the user's checkout."""

import os
import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from twinrun.claims.contenders import Site
from twinrun.claims.relocation import Move
from twinrun.engines.command import split_command
from twinrun.model.errors import EngineStartError, UsageError
from twinrun.model.settings import read_toml

_SUBMODULE = "160000"


@contextmanager
def built_sites(ref: str, build: str | None) -> Iterator[tuple[Site, Site]]:
    """The candidate, which is the work tree as it stands, and the baseline.

    Both are copies, made and built alike, so that nothing but their contents can tell them apart.
    """
    try:
        tree = Path(_git(Path(), "rev-parse", "--show-toplevel").removesuffix("\n")).resolve()
    except UsageError as error:
        raise UsageError(f"{ref} is not an engine, and cannot be a git revision here: {error}") from None
    commit = _resolve(tree, ref)
    with tempfile.TemporaryDirectory(prefix="twinrun-") as folder:
        new, old = Path(folder).resolve() / "new", Path(folder).resolve() / "old"
        _copy_work_tree(tree, new)
        _export(tree, commit, old)
        yield _site("", Move(tree, new), build), _site(ref, Move(tree, old), build)


def _git(folder: Path, *words: str, environment: Mapping[str, str] = {}) -> str:
    # A hook of git's sets these, and they would point a submodule's commands at its parent.
    inherited = {
        name: value for name, value in os.environ.items() if name not in ("GIT_DIR", "GIT_INDEX_FILE")
    }
    try:
        done = subprocess.run(
            ["git", *words], cwd=folder, env={**inherited, **environment}, capture_output=True
        )
    except OSError as error:
        raise UsageError(f"cannot run git: {error.strerror}") from None
    if done.returncode:
        raise UsageError(done.stderr.decode(errors="replace").strip().removeprefix("fatal: "))
    return os.fsdecode(done.stdout)


def _resolve(tree: Path, ref: str) -> str:
    try:
        # In two steps, since a suffix would become part of a ref such as :/text.
        found = _git(tree, "rev-parse", "--verify", "--end-of-options", ref).strip()
        return _git(tree, "rev-parse", "--verify", "--end-of-options", f"{found}^{{commit}}").strip()
    except UsageError:
        problem = f"{ref!r} is neither an engine nor a commit of this repository"
        raise UsageError(f"{problem}; a shallow clone may have to fetch it") from None


def _copy_work_tree(tree: Path, copy: Path) -> None:
    """All that `git add --all` would commit."""
    copy.mkdir(parents=True, exist_ok=True)
    names = _git(tree, "ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0")[:-1]
    environments = tuple(name.removesuffix("pyvenv.cfg") for name in names if name.endswith("/pyvenv.cfg"))
    for name in dict.fromkeys(names):
        source = tree / name
        if name.startswith(environments) or source.is_relative_to(copy.parent):
            continue
        if source.is_symlink() or source.is_file():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(source, copy / name, follow_symlinks=False)
        elif (source / ".git").exists():
            _copy_work_tree(source, copy / name)


def _export(tree: Path, commit: str, copy: Path) -> None:
    """Through an index of our own, so that nothing in the repository is written."""
    copy.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="twinrun-") as folder:
        index = {"GIT_INDEX_FILE": str(Path(folder, "index"))}
        plain = (
            "-c",
            "core.splitIndex=false",
            "-c",
            "core.sparseCheckout=false",
            "-c",
            "core.hooksPath=/dev/null",
        )
        _git(tree, *plain, "read-tree", commit, environment=index)
        _git(tree, *plain, "checkout-index", "--all", f"--prefix={copy}/", environment=index)
    for entry in _git(tree, "ls-tree", "-r", "-z", commit).split("\0")[:-1]:
        description, _, name = entry.partition("\t")
        mode, _, pinned = description.split()
        if mode == _SUBMODULE and (tree / name / ".git").exists():
            _export(tree / name, pinned, copy / name)


def _site(name: str, move: Move, build: str | None) -> Site:
    folder = move.copy / Path.cwd().resolve().relative_to(move.tree)
    folder.mkdir(parents=True, exist_ok=True)
    if build is not None:
        _build(build, folder, name or "the work tree")
    roots = [*_laid_out_twinrun(move.copy, name), *filter(Path.is_dir, [folder / "src", move.copy / "src"])]
    inherited = [entry for entry in os.environ.get("PYTHONPATH", "").split(os.pathsep) if entry]
    environment = {
        "PYTHONPATH": os.pathsep.join([*map(str, roots), *move.search_path(inherited)]),
        "PATH": os.pathsep.join(move.search_path(os.get_exec_path())),
    }
    return Site(name, folder, move, environment)


def _build(command: str, folder: Path, name: str) -> None:
    words = split_command(f"--build:{command}")
    try:
        done = subprocess.run(
            words, cwd=folder, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
        )
    except OSError as error:
        raise EngineStartError(f"cannot run {shlex.join(words)} in {name}: {error.strerror}") from None
    if done.returncode:
        said = done.stdout.decode(errors="replace")[-4000:].rstrip()
        raise EngineStartError(f"building {name} ended with exit status {done.returncode}\n{said}".strip())


def _laid_out_twinrun(copy: Path, name: str) -> list[Path]:
    """If this is twinrun's own repository, the folder from which this copy of it can be imported."""
    settings = copy / "pyproject.toml"
    if not settings.is_file() or b"twinrun" not in settings.read_bytes():
        return []
    project = read_toml(settings)
    if project.get("project", {}).get("name") != "twinrun":
        return []
    root = copy / ".site"
    for package, folder in project["tool"]["setuptools"]["package-dir"].items():
        if (copy / folder).is_dir():
            shutil.copytree(copy / folder, root.joinpath(*package.split(".")), dirs_exist_ok=True)
    if not (root / "twinrun" / "claims" / "probe.py").exists():
        raise UsageError(f"{name or 'the work tree'} is older than `twinrun bench`, and cannot be measured")
    return [root]
