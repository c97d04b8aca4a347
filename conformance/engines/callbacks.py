"""Guards around the functions that a language brings, which may hang or take the wrong arguments."""

import inspect
import pickle
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from twinrun.generators.reduction import structural_steps
from twinrun.languages.source import Inputs, Source
from twinrun.model.deferred import Lazy
from twinrun.model.errors import Endless, UsageError
from twinrun.model.language import Language
from twinrun.processes import watchdog

_ARGUMENTS = {
    "parse": "source, inputs",
    "generate": "choices, features, scale",
    "nontrivial": "case, outcome",
    "compare": "case, expected, actual",
    "to_json": "value",
    "from_json": "case, value",
    "render": "case, value",
    "read_printed": "case, text",
    **dict.fromkeys(("show", "features_of", "traits", "size", "ast", "inputs"), "case"),
}
_END = object()


def guarded(language: Language[Any], seconds: float = float("inf")) -> Language[Any]:
    """The same language, whose parts raise `Endless` after `seconds`, and `UsageError` if misdeclared."""

    def guard(part: str, function: Callable[..., Any], arguments: str) -> Callable[..., Any]:
        name = f"{part} of the language {language.name}"

        def call(*given: object) -> Any:
            try:
                return watchdog.within(seconds, function, *given)
            except watchdog.Expired:
                raise Endless(f"{name} did not end within {seconds:g} s; --timeout gives it longer") from None
            except TypeError:
                check_arguments(name, function, arguments)
                raise

        return call

    start, advance = guard("steps", language.steps, "case"), guard("steps", next, "steps, default")

    def steps(case: object) -> Iterator[Any]:
        remaining = iter(start(case))
        while (step := advance(remaining, _END)) is not _END:
            yield step

    parts: dict[str, Any] = {part: guard(part, getattr(language, part), a) for part, a in _ARGUMENTS.items()}
    laws = Lazy(
        lambda: [replace(a, check=guard(f"the law {a.name}", a.check, "trial")) for a in language.laws]
    )
    # The reducer knows the default steps by their identity, and they always end.
    parts["steps"] = structural_steps if language.steps is structural_steps else steps
    return replace(language, laws=laws, **parts)


def check_arguments(name: str, function: Callable[..., Any], arguments: str) -> None:
    if not callable(function):
        raise UsageError(f"{name} is a {type(function).__name__}, which cannot be called")
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):  # Some functions written in C have none.
        return
    try:
        signature.bind(*arguments.split(", "))
    except TypeError:
        code = getattr(function, "__code__", None)
        place = f"{code.co_filename}:{code.co_firstlineno}: " if code else ""
        taken = ", ".join(signature.parameters)
        raise UsageError(f"{place}{name} must take ({arguments}), and takes ({taken})") from None


def own_copy(language: Language[Any], case: Any) -> Any:
    """A case that an engine may change as it likes. What is saved and replayed must be what it was given."""
    if language.immutable:
        return case
    with suppress(Exception):
        # A copy of an interned symbol or a sentinel is another one, and only the parser knows the first.
        if (copy := pickle.loads(pickle.dumps(case))) == case:
            return copy
    with suppress(Exception):
        return language.parse(Source(language.show(case)), Inputs())
    return case
