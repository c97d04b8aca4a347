"""Loads what a `py:MODULE_OR_FILE:NAME` spec names."""

import importlib
import importlib.machinery
import importlib.util
import os
import sys
import zlib
from pathlib import Path
from types import CodeType, ModuleType

from twinrun.languages.suggest import suggestion
from twinrun.model.errors import UsageError


def split_spec(spec: str) -> tuple[str, str]:
    place, _, name = spec.removeprefix("py:").rpartition(":")
    if not place or not name:
        raise UsageError(f"{spec} is incomplete: write py:MODULE_OR_FILE:NAME, as in py:my_engine.py:run")
    return place, name


def load_object(spec: str) -> object:
    """Raises `UsageError` if it is not there. Whatever the module raises passes through."""
    place, name = split_spec(spec)
    is_file = place.lower().endswith(".py") or os.sep in place
    found: object = _load_file(Path(place).expanduser()) if is_file else _load_module(place)
    for part in name.split("."):
        if not hasattr(found, part):
            public = [attribute for attribute in dir(found) if not attribute.startswith("_")]
            raise UsageError(f"{place} has no {name}{suggestion(part, public)}")
        found = getattr(found, part)
    return found


def _load_module(name: str) -> ModuleType:
    if os.getcwd() not in sys.path:
        sys.path.insert(0, os.getcwd())
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        if f"{name}.".startswith(f"{error.name}."):
            raise UsageError(f"there is no module {name} here or in this Python environment") from None
        raise


class _FreshLoader(importlib.machinery.SourceFileLoader):
    """Cached bytecode misses an edit that keeps the file's size and comes within the same second."""

    def get_code(self, fullname: str) -> CodeType:
        return compile(self.get_data(self.path), self.path, "exec", dont_inherit=True)


def _load_file(path: Path) -> ModuleType:
    if not path.is_file():
        siblings = [str(sibling) for sibling in path.parent.glob("*.py")]
        raise UsageError(f"there is no file {path}{suggestion(str(path), siblings)}")
    path = path.resolve()
    # Its own name where that is free, so that a sibling which imports it gets the same classes.
    name = path.stem
    if "." in name or getattr(sys.modules.get(name), "__file__", str(path)) != str(path):
        name = f"_twinrun_user_{zlib.crc32(bytes(path)):x}"
    if name in sys.modules:
        return sys.modules[name]
    loader = _FreshLoader(name, str(path))
    spec = importlib.util.spec_from_file_location(name, path, loader=loader)
    assert spec is not None
    if str(path.parent) not in sys.path:
        sys.path.insert(0, str(path.parent))
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    try:
        loader.exec_module(module)
    except BaseException:
        del sys.modules[name]
        raise
    return module


def load_declared(spec: str, what: str) -> object:
    """For code that runs in the command's own process, where its failure is the user's to mend."""
    try:
        return load_object(spec)
    except UsageError:
        raise
    except Exception as error:
        raise UsageError(f"cannot load {what} {spec}: {type(error).__name__}: {error}") from None
