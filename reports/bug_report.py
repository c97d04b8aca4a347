"""A finding as an issue for the engine's own tracker, in Markdown, for a reader who has no twinrun."""

from collections.abc import Mapping

from twinrun.reports.difference import difference, outcome_lines, unified
from twinrun.reports.model import Finding, Run
from twinrun.reports.text import fenced, inline_code, plural, tail

_MAX_PROGRAM, _MAX_TEXT = 6_000, 1_500


def bug_report(run: Run, finding: Finding, tiers: list[str]) -> str:
    engine = finding.against or f"{run.engine} {run.engine_version}".strip()
    facts = [f"- Engine: {inline_code(engine)}"]
    if tiers and not finding.against:
        facts.append(f"- Seen in: {inline_code(', '.join(tiers))}")
    if run.without and not finding.against:
        facts.append(f"- Turned off: {inline_code(', '.join(run.without))}")
    if finding.culprit:
        facts.append(f"- It does not happen with {inline_code(', '.join(finding.culprit))} turned off.")
    if finding.flaky:
        facts.append("- It does not happen on every run.")
    paragraphs = [
        f"## {inline_code(engine)}: {inline_code(finding.title)}",
        "\n".join(facts),
        _section("Program", finding.source, _MAX_PROGRAM),
        _section("What is wrong", finding.detail),
        *_outcomes(finding),
        _section("Message", finding.message if finding.message not in finding.detail else ""),
        _section("Standard error", tail(finding.stderr, _MAX_TEXT), _MAX_PROGRAM),
        f"Found with twinrun, {_method(run, finding)}. It was seen {plural(finding.occurrences, 'time')}."
        if finding.occurrences
        else f"Found with twinrun, {_method(run, finding)}.",
    ]
    return "\n\n".join(filter(None, paragraphs)) + "\n"


def _outcomes(finding: Finding) -> list[str]:
    if finding.against:
        return []
    expected, actual = _written(finding.expected), _written(finding.actual)
    if max(len(expected), len(actual)) <= _MAX_TEXT:
        return [_section("Expected", expected), _section("Actual", actual)]
    return [_section("Expected (-) and actual (+)", unified(difference(finding.expected, finding.actual)))]


def _method(run: Run, finding: Finding) -> str:
    if finding.law:
        return f"by checking the property {inline_code(finding.law)}"
    other = run.engine if finding.against else run.reference
    return f"by comparison with {'its reference evaluator' if other == 'reference' else inline_code(other)}"


def _written(outcome: Mapping[str, object]) -> str:
    return "\n".join(outcome_lines(outcome))


def _section(title: str, text: str, limit: int = _MAX_TEXT) -> str:
    return f"### {title}\n\n{fenced(text, 'text', limit)}" if text.strip() else ""
