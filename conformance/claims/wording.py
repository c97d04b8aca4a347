"""Results as the terminal and a failed test show them."""

from collections import Counter
from collections.abc import Sequence
from textwrap import indent

import click

from twinrun.reports.model import ClaimResult
from twinrun.reports.status import claim_passed
from twinrun.reports.text import plural, visible

_COLOURS = {"ok": "green", "?": "yellow", "FAIL": "red"}


def describe(result: ClaimResult, *, coloured: bool = False) -> str:
    """A headline that says what happened, and the evidence below it."""
    standing = _standing(result)
    headline: str = result.verdict
    lines = [f"{result.engine}: {result.detail}"] if result.detail else []
    if result.problems:
        headline, *rest = "\n".join(result.problems).split("\n")
        lines = [*rest, result.statement, f"bound: {result.bound}", *lines]
    elif standing != "ok":
        lines = [result.statement, f"expected {result.expected}: {result.bound}", *lines]
    elif result.verdict == "refuted":
        headline += ", as expected"
    mark = click.style(standing, fg=_COLOURS[standing], bold=True) if coloured else standing
    text = f"{result.id}  {headline}\n" + indent("\n".join(filter(None, lines)), " " * 7)
    return mark + " " * (5 - len(standing)) + visible(text)


def tally(results: Sequence[ClaimResult]) -> str:
    counts = Counter(map(_standing, results))
    words = {"ok": "as expected", "?": "inconclusive", "FAIL": "failed"}
    parts = [f"{counts[standing]} {word}" for standing, word in words.items() if counts[standing]]
    return f"{plural(len(results), 'claim')}: {', '.join(parts)}"


def _standing(result: ClaimResult) -> str:
    return "FAIL" if not claim_passed(result) else "ok" if result.verdict == result.expected else "?"
