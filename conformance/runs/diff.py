"""Compares engines on files."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from twinrun.digest import digest
from twinrun.errors import UsageError
from twinrun.invocation import Recorder
from twinrun.languages.source import Inputs, Rejected
from twinrun.languages.suggest import suggestion
from twinrun.registry import every_spec, find_language, spec_for_file, unknown_extension
from twinrun.runs.batch import Causes
from twinrun.runs.files import CompareFile
from twinrun.runs.output import Output
from twinrun.runs.pairing import Pairing
from twinrun.runs.pool import LocalPool
from twinrun.runs.schedule import Observer, run_tracks
from twinrun.runs.session import Conclusion, Saver, conclude
from twinrun.runs.track import Plan, Track

Files = Mapping[str, Mapping[Path, bool]]
"""For each language spec: its files, and whether each was named rather than found in a folder."""


def gather(paths: Sequence[Path], language: str | None, configured: Sequence[str], inputs: Inputs) -> Files:
    files: dict[str, dict[Path, bool]] = {}
    for path in paths:
        if not path.exists():
            siblings = map(str, path.parent.iterdir()) if path.parent.is_dir() else ()
            raise UsageError(f"there is no file or folder {path}{suggestion(str(path), siblings)}")
        if path.is_dir():
            found = [
                (spec, file) for file in _walk(path) if (spec := _owner(file, language, configured, inputs))
            ]
            if not found:
                raise UsageError(f"{path} holds no program or test case")
            for spec, file in found:
                files.setdefault(spec, {}).setdefault(file, False)
        elif spec := language or _owner(path, None, configured, inputs):
            files.setdefault(spec, {})[path] = True
        else:
            raise unknown_extension(path, configured)
    return files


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
            return spec  # Its task will say what is wrong with it.
    return None


def run_diff(
    pairings: Sequence[Pairing],
    files: Files,
    inputs: Inputs,
    fuel: int | None,
    recorder: Recorder,
    output: Output,
    observe: Observer,
) -> Conclusion:
    tracks = [Track(p, _plan(files[str(p.language)], inputs, fuel), independent=True) for p in pairings]
    saver = Saver(tracks, recorder, output)

    def save_and_observe(track: Track) -> None:
        saver.save()
        observe(track)

    finished = run_tracks(tracks, LocalPool(pairings, pairings[0].settings.workers), save_and_observe)
    return conclude(tracks, recorder, finished=finished, generated=False)


def _plan(files: Mapping[Path, bool], inputs: Inputs, fuel: int | None) -> Plan:
    paths = list(files)
    stream = f"diff/{digest([repr(inputs), *(f'{path}:{path.stat().st_size}' for path in paths)])}"

    def plan(number: int, causes: Causes) -> CompareFile | None:
        if number >= len(paths):
            return None
        return CompareFile(causes, paths[number], inputs, fuel, files[paths[number]], stream, number)

    return plan
