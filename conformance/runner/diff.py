"""Compares engines on files."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

from twinrun.engines.adapting import dotted, files_in, usual_extension
from twinrun.engines.registry import (
    TEXT,
    every_spec,
    extensions,
    find_language,
    spec_for_file,
    spec_for_program,
    unknown_extension,
)
from twinrun.engines.specs import is_foreign
from twinrun.findings.describe import program_extension
from twinrun.languages.source import Inputs, Rejected
from twinrun.model.digest import digest
from twinrun.model.errors import UsageError, check_exists
from twinrun.model.settings import Settings
from twinrun.oracle.target import Target
from twinrun.reports.merge import combine
from twinrun.reports.model import Run
from twinrun.runner.invocation import Recorder
from twinrun.runner.output import Output
from twinrun.runner.schedule import CASES, Plan, Schedule, listed
from twinrun.runner.scheduler import Conclusion, Observer, run_schedules
from twinrun.runner.sources.files import file_cases

Files = Mapping[str, Mapping[Path, bool]]
"""For each language spec: its files, and whether each was named rather than found in a folder."""


def gather(paths: Sequence[Path], language: str | None, settings: Settings, inputs: Inputs) -> Files:
    """Files of no known language are `text`, if no engine of a known one is needed."""
    files: dict[str, dict[Path, bool]] = {}
    configured = settings.languages
    all_text = language == TEXT or (language is None and configured == (TEXT,))
    may_be_text = language is None and all(
        is_foreign(spec, settings) for spec in (*settings.engine, settings.reference)
    )
    for path in paths:
        check_exists(path)
        named = not path.is_dir()
        found: list[tuple[str, Path]] = []
        if named and not all_text:
            spec = language or _owner(path, None, configured, inputs) or spec_for_program([path], configured)
            found = [(spec, path)] if spec else []
        elif not all_text:
            found, rest = _projects(path, [language] if language else every_spec(configured), inputs)
            found += [(spec, file) for file in rest if (spec := _owner(file, language, configured, inputs))]
        if not found and (all_text or may_be_text):
            found = _as_text([path], None) if named else _as_text(list(files_in(path)), settings.extension)
        if not found and named:
            raise unknown_extension(path, configured)
        if not found:
            raise UsageError(f"{path} holds no program or test case")
        for spec, file in found:
            own = files.setdefault(spec, {})
            own[file] = own.get(file, False) or named
    return files


def _as_text(files: Sequence[Path], extension: str | None) -> list[tuple[str, Path]]:
    usual = usual_extension(files) if extension is None else dotted(extension)
    return [
        (TEXT + program_extension(file), file)
        for file in files
        if usual in (file.suffix, program_extension(file))
    ]


def _projects(
    folder: Path, specs: Sequence[str], inputs: Inputs
) -> tuple[list[tuple[str, Path]], list[Path]]:
    """The languages in which the folder is one program, and the files that are no part of any such."""
    found, rest = [], list(files_in(folder))
    for spec, extension in extensions(specs):
        present = spec in specs and any(file.suffix.lower() == extension for file in rest)
        project = find_language(spec).project if present else None
        if project and (members := project.members(folder, rest, inputs)):
            found.append((spec, folder))
            rest = [file for file in rest if file not in members]
    return found, rest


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
    conclusion = run_schedules(schedules, recorder, output, observe, generated=False)
    # Text has a target for each extension, and they are one run.
    runs: dict[tuple[str, str], Run] = {}
    for run in conclusion.report.runs:
        key = run.language, run.engine
        runs[key] = combine(runs[key], run) if key in runs else run
    conclusion.report.runs = list(runs.values())
    return conclusion
