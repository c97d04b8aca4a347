"""Explains what is wrong with a function that a user gave to a workload."""

import inspect
import reprlib
import traceback
from pathlib import Path


def misfit(function: object, *arguments: str) -> str:
    """Why it cannot be called with these arguments. Empty if it can."""
    wanted = f"must be a function of ({', '.join(arguments)})"
    if not callable(function):
        return f"{wanted}, not {reprlib.repr(function)}"
    # What these return is always true, so as checks they would pass any answer.
    lazy = inspect.iscoroutinefunction, inspect.isgeneratorfunction, inspect.isasyncgenfunction
    if any(test(function) for test in lazy):
        return f"{wanted} that returns its result, without `async` or `yield`"
    try:
        signature = inspect.signature(function, follow_wrapped=False)
    except (TypeError, ValueError):
        return ""  # Some built-in functions do not tell.
    try:
        signature.bind(*arguments)
    except TypeError:
        return f"{wanted}, but it takes {signature}"
    return ""


def raised(error: BaseException) -> str:
    """The error, and the line of the user's function at which it arose. Call it where that was called."""
    frames = traceback.extract_tb(error.__traceback__)[2:]  # after the caller and the watchdog
    own = [frame for frame in frames if frame.filename == frames[0].filename]
    place = f" at {Path(own[-1].filename).name}:{own[-1].lineno}" if own else ""
    return f"raised {type(error).__name__}{place}" + (f": {error}" if str(error) else "")
