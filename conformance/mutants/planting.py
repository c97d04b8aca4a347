"""Applies a planted bug to this process, by editing a module's source as it is imported."""

import importlib.abc
import importlib.machinery
import importlib.util
import sys
from collections.abc import Callable, Mapping, Sequence
from functools import partial, reduce
from types import CodeType, ModuleType
from typing import Any

from twinrun.model.mutant import Mutant


class StaleMutant(Exception):
    """The code that a planted bug edits has changed."""


def edited(mutant: Mutant, source: str) -> str:
    if (count := source.count(mutant.old)) != 1:
        raise StaleMutant(
            f"planted bug {mutant.id} no longer applies: the text that it replaces occurs {count} times "
            f"in {mutant.module}"
        )
    return source.replace(mutant.old, mutant.new)


def plant(*mutants: Mutant) -> None:
    """Call this in a fresh process, before the language is imported."""

    def edit(module: str, source: str) -> str:
        return reduce(
            lambda text, each: edited(each, text) if each.module == module else text, mutants, source
        )

    plant_edits({mutant.module: partial(edit, mutant.module) for mutant in mutants})


def plant_edits(edits: Mapping[str, Callable[[str], str]]) -> None:
    for module in edits:
        if module in sys.modules:
            raise RuntimeError(f"{module} is already imported, so it cannot be edited")
    sys.meta_path.insert(0, _EditingFinder(edits))
    for module in edits:
        importlib.import_module(module)


class _EditingLoader(importlib.machinery.SourceFileLoader):
    def __init__(self, module: str, path: str, edit: Callable[[str], str]) -> None:
        super().__init__(module, path)
        self._edit = edit

    def get_code(self, fullname: str) -> CodeType:
        # Neither reads nor writes cached bytecode, so that the bug stays in this process.
        source = importlib.util.decode_source(self.get_data(self.path))
        return compile(self._edit(source), self.path, "exec", dont_inherit=True)


class _EditingFinder(importlib.abc.MetaPathFinder):
    def __init__(self, edits: Mapping[str, Callable[[str], str]]) -> None:
        self._edits = edits

    def find_spec(self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None) -> Any:
        if fullname not in self._edits:
            return None
        for finder in sys.meta_path:
            spec = None if finder is self else finder.find_spec(fullname, path, target)
            if spec is not None and spec.origin:
                spec.loader = _EditingLoader(fullname, spec.origin, self._edits[fullname])
                return spec
        return None
