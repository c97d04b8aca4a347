"""Compares engines on files."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path

from twinrun.engines.registry import (
    every_spec,
    extensions,
    find_language,
    spec_for_file,
    spec_for_program,
    unknown_extension,
)
from twinrun.languages.source import Inputs, Rejected
from twinrun.languages.suggest import suggestion
from twinrun.model.digest import digest
from twinrun.model.errors import UsageError
from twinrun.oracle.target import Target
from twinrun.runner.invocation import Recorder
from twinrun.runner.output import Output
from twinrun.runner.schedule import CASES, Plan, Schedule, listed
from twinrun.runner.scheduler import Conclusion, Observer, run_schedules
from twinrun.runner.sources.files import file_cases

Files = Mapping[str, Mapping[Path, bool]]
"""For each language spec: its files, and whether each was named rather than found in a folder."""


def gather(paths: Sequence[Path], language: str | None, configured: Sequence[str], inputs: Inputs) -> Files:
    files: dict[str, dict[Path, bool]] = {}
    for path in paths:
        if not path.exists():
            siblings = map(str, path.parent.iterdir()) if path.parent.is_dir() else ()
            raise UsageError(f"there is no file or folder {path}{suggestion(str(path), siblings)}")
        if path.is_dir():
            found, rest = _projects(path, [language] if language else every_spec(configured), inputs)
            found += [(spec, file) for file in rest if (spec := _owner(file, language, configured, inputs))]
            if not found:
                raise UsageError(f"{path} holds no program or test case")
            for spec, file in found:
                files.setdefault(spec, {}).setdefault(file, False)
        elif (
            spec := language or _owner(path, None, configured, inputs) or spec_for_program([path], configured)
        ):
            files.setdefault(spec, {})[path] = True
        else:
            raise unknown_extension(path, configured)
    return files


def _projects(
    folder: Path, specs: Sequence[str], inputs: Inputs
) -> tuple[list[tuple[str, Path]], list[Path]]:
    """The languages in which the folder is one program, and the files that are no part of any such."""
    found, rest = [], list(_walk(folder))
    for spec, extension in extensions(specs):
        present = spec in specs and any(file.suffix.lower() == extension for file in rest)
        project = find_language(spec).project if present else None
        if project and (members := project.members(folder, rest, inputs)):
            found.append((spec, folder))
            rest = [file for file in rest if file not in members]
    return found, rest


def _walk(folder: Path) -> Iterator[Path]:
    for path in sorted(folder.iterdir()):
        if path.name.startswith("."):
            continue
        if path.is_dir() and not path.is_symlink():
            yield from _walk(path)
        elif path.is_file():
            yield path


def _owner(path: Path, language: str | None, configured: Sequence[str], inputs: Inputs) -> str | None:
    """The language whose program or suite file this is."""
    if spec := spec_for_file(path, [language] if language else configured):
        return spec if language in (None, spec) else None
    for spec in [language] if language else every_spec(configured):
        suite = find_language(spec).suite
        try:
            if suite and path.suffix.lower() in suite.extensions and suite.read(path, inputs):
                return spec
        except Rejected:
            return spec  # Its batch will say what is wrong with it.
    return None


def run_diff(
    targets: Sequence[Target],
    files: Files,
    inputs: Inputs,
    fuel: int | None,
    recorder: Recorder,
    output: Output,
    observe: Observer,
) -> Conclusion:
    def plan(own: Mapping[Path, bool]) -> Plan:
        stream = f"diff/{digest([repr(inputs), *(f'{path}:{path.stat().st_size}' for path in own)])}"
        return listed(
            [partial(file_cases, *file, inputs, fuel, stream, n) for n, file in enumerate(own.items())]
        )

    schedules = [Schedule(t, {CASES: plan(files[str(t.language)])}, independent=True) for t in targets]
    return run_schedules(schedules, recorder, output, observe, generated=False)
