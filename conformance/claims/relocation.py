"""Makes whatever names a file of the work tree name its counterpart in a copy.

Without this, a package that is installed in editable mode would be the same code on both sides of a gate,
which then could never fail.
"""

import os
import shlex
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.machinery import ModuleSpec
from importlib.util import spec_from_file_location
from pathlib import Path
from types import ModuleType

from twinrun.engines.command import split_command
from twinrun.engines.loading import split_spec


@dataclass(frozen=True)
class Move:
    tree: Path
    copy: Path

    def counterpart(self, name: str) -> Path | None:
        """None for a path outside the work tree, or in a virtual environment that is kept inside it."""
        folder, last = os.path.split(os.path.abspath(os.path.expanduser(name)))
        path = Path(os.path.realpath(folder), last)
        if not path.is_relative_to(self.tree) or path.is_relative_to(self.copy):
            return None
        inside = path.relative_to(self.tree)
        if any((self.tree / folder / "pyvenv.cfg").exists() for folder in inside.parents[:-1]):
            return None
        return self.copy / inside

    def search_path(self, folders: Sequence[str]) -> list[str]:
        moved = [(folder, self.counterpart(folder)) for folder in folders]
        return [str(there) if there and there.exists() else folder for folder, there in moved]

    def spec(self, spec: str) -> str:
        """An engine's or a language's spec, for a process that runs in the copy."""
        if spec.startswith("py:"):
            place, name = split_spec(spec)
            return f"py:{self._word(place)}:{name}"
        if spec.startswith(("cmd:", "exec:")):
            return f"{spec.partition(':')[0]}:{shlex.join(map(self._word, split_command(spec)))}"
        return spec

    def _word(self, word: str) -> str:
        option, equals, value = word.partition("=")
        if equals and not os.path.exists(word):
            return f"{option}={self._word(value)}"
        if os.sep not in word:
            return word
        path = os.path.expanduser(word)
        there = self.counterpart(path)
        if there and (os.path.exists(path) or there.exists()):
            return str(there)
        return os.path.abspath(path) if os.path.exists(path) else word

    def redirect_imports(self) -> None:
        sys.path[:] = self.search_path(sys.path)
        sys.meta_path.insert(0, self)

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        """As an import hook."""
        if name.partition(".")[0] == "twinrun":
            return None
        specs = (finder.find_spec(name, path, target) for finder in sys.meta_path if finder is not self)
        spec = next(filter(None, specs), None)
        if not (spec and spec.has_location and spec.origin and (there := self.counterpart(spec.origin))):
            return spec
        if not there.exists():
            problem = f"{spec.origin} is not in this revision; if it is generated, pass --build"
            raise ModuleNotFoundError(problem, name=name)
        return spec_from_file_location(name, there)

    def was_imported_from(self) -> bool:
        files = [getattr(module, "__file__", None) for module in list(sys.modules.values())]
        return any(isinstance(file, str) and Path(file).is_relative_to(self.copy) for file in files)
