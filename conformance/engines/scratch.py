"""Runs a command in a scratch folder, so that what a generated program writes is thrown away."""

import os
import re
from collections.abc import Sequence
from contextlib import chdir, suppress
from pathlib import Path

_NAME = re.compile(r"(?<![\w./~-])(?:-[A-Za-z])?(?:\./)?([\w+@][\w.+@-]*)")
_PARENT = re.compile(r"(?:^-[A-Za-z]|(?<![\w./]))(?=\.\./)")


class Anchored:
    """A command whose relative paths still lead to the user's files when it runs elsewhere.

    A word that is plainly a path is made absolute. Any other mention of something in the current folder
    (`-Ilib`, `-m package`, a file inside `sh -c '...'`) may be a coincidence, so it stays, and gets a link.
    """

    def __init__(self, words: Sequence[str]) -> None:
        here = os.getcwd()
        self.words = [_absolute(word, here) for word in words]
        names = {name for word in self.words[1:] for name in _NAME.findall(word)}
        self._links = {
            entry: os.path.join(here, entry)
            for name in names
            for entry in (name, name.partition(".")[0], f"{name}.py")
            if os.path.exists(entry)
        }

    def entered(self, folder: str) -> chdir[str]:
        """Start the command inside this `with`, since `posix_spawn` takes no working directory."""
        for name, target in self._links.items():
            with suppress(FileExistsError):
                os.symlink(target, os.path.join(folder, name))
        return chdir(folder)


def _absolute(word: str, here: str) -> str:
    if (os.sep in word or (Path(word).suffix and os.path.isfile(word))) and os.path.exists(word):
        return os.path.join(here, word)
    return _PARENT.sub(lambda found: found[0] + here + os.sep, word)
