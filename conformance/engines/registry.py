"""Finds languages: built in, installed under an entry point, or named by a `py:` spec."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any, TypeAlias

from twinrun.engines.loading import load_declared
from twinrun.languages.suggest import suggestion
from twinrun.model.errors import UsageError
from twinrun.model.language import Language

# Each package in builtin/, with its extension, so that `eval` imports only one language.
BUILT_IN = {
    "unify": ("unify", ".unify"),
    "datalog": ("datalog", ".dl"),
    "lisp": ("lisp", ".lisp"),
    "while": ("while_", ".while"),
    "mirrorql": ("mirrorql", ".mql"),
    "rego": ("rego", ".rego"),
}
TEXT = "text"
"""Any language that twinrun does not know. It runs only when named. `text.lua` is it, with that extension."""
ENTRY_POINTS = "twinrun.languages"

LanguageSpec: TypeAlias = str | Language[Any]


def find_language(spec: LanguageSpec) -> Language[Any]:
    if isinstance(spec, Language):
        return spec
    if spec in BUILT_IN:
        language: Language[Any] = import_module(f"twinrun.builtin.{BUILT_IN[spec][0]}").LANGUAGE
        return language
    if spec.startswith("py:"):
        return _load(spec)
    if is_text(spec):
        language = import_module("twinrun.builtin.text").LANGUAGE
        return replace(language, extension=spec.removeprefix(TEXT))
    installed = _installed()
    if spec not in installed:
        raise UsageError(f"unknown language {spec}{suggestion(spec, [*BUILT_IN, TEXT, *installed])}")
    return _load(installed[spec])


def is_text(spec: LanguageSpec) -> bool:
    return isinstance(spec, str) and spec.partition(".")[0] == TEXT


def name_of(spec: LanguageSpec) -> str:
    """Importing as little as will answer."""
    if is_text(spec):
        return TEXT
    return spec if isinstance(spec, str) and not spec.startswith("py:") else find_language(spec).name


def check_features(names: Iterable[str], known: Collection[str], where: str) -> None:
    for name in names:
        if name not in known:
            raise UsageError(f"{where} has no feature {name}{suggestion(name, known)}")


def every_spec(configured: Sequence[str] = ()) -> list[str]:
    """Every language that is known here, those of the settings first."""
    return list(dict.fromkeys([*configured, *BUILT_IN, *_installed()]))


def resolve_names(names: Sequence[str], configured: Sequence[str]) -> list[str]:
    """Specs for the languages on a command line, where one from the settings may go by its name."""
    own = {find_language(spec).name: spec for spec in configured if spec.startswith("py:")}
    specs = list(dict.fromkeys(own.get(name, name) for name in names))
    for spec in specs:
        if not spec.startswith("py:") and spec not in (*BUILT_IN, TEXT) and spec not in _installed():
            raise UsageError(f"unknown language {spec}{suggestion(spec, [*own, *every_spec(), TEXT])}")
    return specs


def spec_for_file(path: Path, configured: Sequence[str] = ()) -> str | None:
    return next((spec for spec, known in extensions(configured) if known == path.suffix.lower()), None)


def spec_for_program(paths: Sequence[Path], configured: Sequence[str] = ()) -> str | None:
    """The language of the first file that has one, or else one that takes the folder or the archive."""
    if found := next(filter(None, (spec_for_file(p, configured) for p in paths if not p.is_dir())), None):
        return found
    for spec in every_spec(configured):
        if (project := find_language(spec).project) and any(map(project.is_whole, paths)):
            return spec
    return None


def extensions(configured: Sequence[str] = ()) -> Iterator[tuple[str, str]]:
    """Each language's spec and extension, importing as little as will answer."""
    for spec in configured:
        if spec not in (*BUILT_IN, TEXT):
            yield spec, find_language(spec).extension.lower()
    for name, (_, extension) in BUILT_IN.items():
        yield name, extension
    for name in _installed():
        yield name, find_language(name).extension.lower()


def unknown_extension(path: Path, configured: Sequence[str]) -> UsageError:
    known = ", ".join(dict.fromkeys(extension for _, extension in extensions(configured)))
    return UsageError(
        f"cannot tell the language of {path}: name it with --language, or use one of {known}\n"
        "  in any other language, every engine must be your own, as in --engine 'exec:COMMAND {}'"
    )


def _installed() -> dict[str, str]:
    from importlib.metadata import entry_points

    return {point.name: f"py:{point.module}:{point.attr}" for point in entry_points(group=ENTRY_POINTS)}


def _load(spec: str) -> Language[Any]:
    language = load_declared(spec, "the language")
    if not isinstance(language, Language):
        raise UsageError(f"{spec} is a {type(language).__name__}, not a twinrun.Language")
    return language
