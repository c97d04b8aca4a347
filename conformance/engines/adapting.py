"""A raw language as the settings want it: its masks, its order of lines, its extension and its grammar."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from twinrun.languages.outcome import Stop
from twinrun.model.errors import UsageError
from twinrun.model.language import Language
from twinrun.model.printed import Comparison
from twinrun.model.settings import Settings

# What stands beside the programs in a folder of tests.
_NOT_PROGRAMS = {".out", ".stdout", ".stderr", ".err", ".exp", ".expected", ".golden", ".ok", ".log", ".md"}


def adapted(language: Language[Any], settings: Settings) -> Language[Any]:
    if not language.raw:
        return language
    if isinstance(language.compare, Comparison):
        language = replace(language, compare=Comparison(settings.mask, bool(settings.unordered)))
    if not language.extension:
        language = replace(language, extension=_extension(settings))
    if settings.grammar and language.cuts is None and settings.grammar.exists():
        from twinrun.generators.text.parsing import read_parser

        try:
            language = replace(language, cuts=read_parser(settings.grammar).cuts)
        except Stop as stop:
            raise UsageError(str(stop)) from None
    return language


def _extension(settings: Settings) -> str:
    if settings.extension is not None:
        return dotted(settings.extension)
    if settings.corpus:
        return usual_extension(file for path in settings.corpus for file in files_in(path))
    return f".{settings.grammar.stem}" if settings.grammar else ""


def dotted(extension: str) -> str:
    return f".{extension.removeprefix('.')}".rstrip(".")


def usual_extension(files: Iterable[Path]) -> str:
    """That of most of the files which may be programs."""
    counts = Counter(file.suffix for file in files)
    return max(sorted(counts), key=lambda s: (s not in _NOT_PROGRAMS, counts[s], s != ".txt"), default="")


def files_in(path: Path) -> Iterator[Path]:
    """The file, or those in the folder and below it, but for hidden ones."""
    if path.is_file():
        yield path
    for entry in sorted(path.iterdir()) if path.is_dir() else ():
        if not entry.name.startswith(".") and not (entry.is_dir() and entry.is_symlink()):
            yield from files_in(entry)
