"""Tells, as far as files can, whether an engine is still the one that ran earlier."""

import hashlib
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from importlib.machinery import PathFinder
from importlib.util import find_spec
from pathlib import Path

from twinrun.engines.command import split_command
from twinrun.engines.loading import split_spec
from twinrun.engines.registry import LanguageSpec, find_language
from twinrun.engines.specs import EngineSpec, spec_name
from twinrun.languages.source import Inputs
from twinrun.model.settings import Settings

_OURS = ("languages", "reference", "optimized", "generators")


def fingerprint(
    language: LanguageSpec, engines: Iterable[EngineSpec], settings: Settings, inputs: Inputs
) -> str:
    """A digest of the files that the specs name, the Python files beside them, the settings and our code."""
    peers = {peer.name: peer.requires for peer in find_language(language).peers}
    engines = list(engines)
    named = list(filter(None, map(settings.named, engines)))
    engines = [spec for spec in engines if not settings.named(spec)] + [each.expanded()[0] for each in named]
    paths = [path for spec in engines for path in _files(peers.get(spec_name(spec), spec_name(spec)))]
    paths += _files(language) if isinstance(language, str) and language.startswith("py:") else ()
    sources = [*settings.sources, *filter(None, [inputs.facts, inputs.input, inputs.data])]
    paths += [path for top in sources for path in (top, *sorted(top.rglob("*")))]
    for package in _OURS:
        found = find_spec(f"twinrun.{package}")
        paths += sorted(Path(found.origin).parent.rglob("*.py")) if found and found.origin else ()
    digest = hashlib.sha256()
    options = [settings.unordered, settings.extension, inputs.query, inputs.options]
    for setting in (*named, *settings.mask, *filter(None, options)):
        digest.update(ascii(setting).encode())
    for path in dict.fromkeys(paths):
        with suppress(OSError), path.open("rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()[:12]


def _files(spec: str) -> Iterator[Path]:
    if spec.startswith(("cmd:", "exec:", "program:")):
        words = split_command(spec)
        names = [shutil.which(words[0]) or words[0], *words[1:]]
    else:
        place = split_spec(spec)[0] if spec.startswith("py:") else spec
        module = PathFinder.find_spec(place.partition(".")[0], [".", *sys.path])
        names = [place, *([module.origin] if module and module.origin else [])]
    for path in (Path(name).expanduser() for name in names):
        with suppress(OSError):  # A word of a command may be too long for a file's name.
            if path.is_file():
                yield path
                if path.suffix == ".py":
                    yield from sorted(
                        path.parent.rglob("*.py") if path.stem == "__init__" else path.parent.glob("*.py")
                    )
