"""Errors that stop a command, each with its exit status."""

import sys
from pathlib import Path

from twinrun.languages.suggest import suggestion

_NOT_THEIRS = {"twinrun", "__main__", "click", "hypothesis", "lark", "llvmlite", "numpy"}
_NOT_THEIRS |= sys.stdlib_module_names


class TwinrunError(Exception):
    """twinrun itself failed."""

    exit_status = 3


class UsageError(TwinrunError):
    """A name, option, setting or file is wrong."""

    exit_status = 2


class Endless(TwinrunError):
    """A part of a language did not end."""


class EngineStartError(TwinrunError):
    """An engine could not start."""


def cannot_start(name: str, problem: str, output: str, advice: str) -> EngineStartError:
    said = "".join(f"\n    {line}" for line in output.strip().splitlines()[-20:])
    return EngineStartError(
        f"the engine {name} could not start: {problem}\n  its output:{said or ' none'}\n  try: {advice}"
    )


def check_exists(path: Path) -> None:
    if not path.exists():
        siblings = map(str, path.parent.iterdir()) if path.parent.is_dir() else ()
        raise UsageError(f"there is no file or folder {path}{suggestion(str(path), siblings)}")


def unexpected(error: Exception) -> TwinrunError:
    """The line at fault if it is in a user's code, and otherwise the whole story."""
    import traceback

    if isinstance(error, TwinrunError):
        return type(error)(str(error))  # Without its chain of causes, which may not survive pickling.
    theirs = [
        f"{frame.f_code.co_filename}:{line}: {frame.f_code.co_name}"
        for frame, line in traceback.walk_tb(error.__traceback__)
        if frame.f_globals.get("__name__", "").partition(".")[0] not in _NOT_THEIRS
    ]
    if theirs:
        return TwinrunError(f"{theirs[-1]} raised {type(error).__name__}: {error}")
    story = "".join(traceback.format_exception(error, limit=-12))
    return TwinrunError(f"twinrun or the language failed:\n{story}")
