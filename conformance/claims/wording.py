"""Results as the terminal and a failed test show them."""

from collections import Counter
from collections.abc import Sequence
from textwrap import indent

from twinrun.reports.model import ClaimResult
from twinrun.reports.status import claim_passed
from twinrun.reports.text import plural, visible


def describe(result: ClaimResult) -> str:
    standing = _standing(result)
    verdict = (
        f"{result.verdict}, as expected"
        if standing == "ok" and result.verdict == "refuted"
        else result.verdict
    )
    if result.problems and not result.series:
        verdict = "not measured"
    lines = [f"{result.engine}: {result.detail}"] if result.detail else []
    if standing != "ok":
        lines = [result.statement, f"expected {result.expected}: {result.bound}", *lines, *result.problems]
    return visible(f"{standing:<5}{result.id}  {verdict}\n" + indent("\n".join(lines), " " * 7))


def tally(results: Sequence[ClaimResult]) -> str:
    counts = Counter(map(_standing, results))
    words = {"ok": "as expected", "?": "inconclusive", "FAIL": "failed"}
    parts = [f"{counts[standing]} {word}" for standing, word in words.items() if counts[standing]]
    return f"{plural(len(results), 'claim')}: {', '.join(parts)}"


def _standing(result: ClaimResult) -> str:
    return "FAIL" if not claim_passed(result) else "ok" if result.verdict == result.expected else "?"
