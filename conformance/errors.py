"""Errors that stop a command, each with its exit status."""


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
