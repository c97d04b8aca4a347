"""Every way in which a program can fail, with its kind and its wording. Engines are compared by kind."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from twinrun.languages.outcome import ProgramError, Stop
from twinrun.languages.source import Position

_CHAIN_ENDS = 8


class Exit(Exception):
    """The program called `exit`."""

    def __init__(self, number: float) -> None:
        super().__init__(number)
        self.status = int(number) % 256


def unbound(name: str) -> ProgramError:
    return ProgramError("unbound", f"unbound symbol: {name}")


def call_of_nil() -> ProgramError:
    return ProgramError("call-nil", "attempt to call nil")


def not_a_function() -> ProgramError:
    return ProgramError("not-a-function", "not a function")


def apply_without_function() -> ProgramError:
    return ProgramError("apply", "apply requires a function")


def bad_binding() -> ProgramError:
    return ProgramError("bind", "bind expects a symbol")


def wrong_count(operator: str) -> ProgramError:
    return ProgramError("arity", f"{operator} requires exactly two arguments")


def not_a_number(builtin: str, type_name: str) -> ProgramError:
    return ProgramError("not-a-number", f"{builtin}: expected number, got {type_name}")


def division_by_zero() -> ProgramError:
    return ProgramError("division-by-zero", "division by zero")


def not_a_pair(builtin: str) -> ProgramError:
    return ProgramError("not-a-pair", f"{builtin} expects a pair")


def not_a_string(builtin: str) -> ProgramError:
    return ProgramError("not-a-string", f"{builtin} requires a string")


def raised(printed: str | None) -> ProgramError:
    """From `error`, with its argument as printed, or None for nil."""
    return ProgramError("user", printed or "error")


def unreadable(reason: str) -> ProgramError:
    """A reader error in `parse` or `require`."""
    return ProgramError("syntax", reason)


def missing_file(path: str) -> ProgramError:
    return ProgramError("file", f"could not open file: {path}")


def dotted(what: str) -> ProgramError:
    """`what` is "operands", "body", "clauses" or "arguments" (of `apply`).

    The list is checked before any of it is evaluated.
    """
    return ProgramError("malformed", f"the {what} must be a proper list")


def bad_target() -> ProgramError:
    """Raised before the value is evaluated."""
    return ProgramError("malformed", "set expects a symbol")


def bad_parameters() -> ProgramError:
    """Raised by a call, if binding gets as far as an atom that is neither nil nor a symbol."""
    return ProgramError("malformed", "a parameter list must end in nil or a symbol")


def running_code_mutated() -> ProgramError:
    """For a write to a pair of a running form or body, but not to one of a form inside it.

    The bindings of a `let`, the clauses of a `cond` and the template of a quasiquote are part of their form.
    """
    return ProgramError("mutated-code", "cannot change a form while it is being evaluated")


@dataclass(frozen=True, slots=True)
class Call:
    """A closure call or macro use that was under way when the program failed."""

    name: str
    """The symbol at the head of the form, or "" if there is none."""
    position: Position | None
    is_macro: bool = False

    def __str__(self) -> str:
        what = f"{'macro ' if self.is_macro else ''}{self.name}".strip() or "a function"
        return f"in {what}" + (f", called at {self.position}" if self.position else "")


def describe(stop: Stop, position: Position | None, chain: Sequence[Call]) -> str:
    """The message, at the innermost running form that has a position, then the calls, innermost first."""
    lines = [f"{position}: {stop}", position.excerpt()] if position else [str(stop)]
    runs = [(call, len(list(repeats))) for call, repeats in groupby(chain)]
    if len(runs) <= 2 * _CHAIN_ENDS + 1:
        return "\n".join(lines + _lines(runs))
    skipped = sum([count for _, count in runs[_CHAIN_ENDS:-_CHAIN_ENDS]])
    middle = f"  ... {skipped:,} more calls"
    return "\n".join([*lines, *_lines(runs[:_CHAIN_ENDS]), middle, *_lines(runs[-_CHAIN_ENDS:])])


def _lines(runs: Sequence[tuple[Call, int]]) -> list[str]:
    return [f"  {call}" + (f" ({count:,} times)" if count > 1 else "") for call, count in runs]
