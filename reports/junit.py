"""`junit.xml`: a suite for each engine, for the claims and for the planted bugs."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from twinrun.reports.claims import claim_problems, claim_statement
from twinrun.reports.difference import difference, unified
from twinrun.reports.engines import EngineRuns, by_engine
from twinrun.reports.model import Finding, Report
from twinrun.reports.overview import PARTIAL_NOTE, claim_standing
from twinrun.reports.status import claim_passed
from twinrun.reports.text import head, one_line, plural, tail, visible

_MAX_TEXT = 4_000
_TOTALS = {"tests": "testcase", "failures": "failure", "errors": "error", "skipped": "skipped"}


def render_junit(report: Report) -> str:
    root = Element("testsuites", name="twinrun")
    for engine in by_engine(report.runs):
        _add_engine(root, engine)
    _add_claims(root, report)
    _add_mutants(root, report)
    if report.partial:
        _mark(_case(_suite(root, "twinrun"), "ran to the end"), "error", PARTIAL_NOTE)
    root[:] = [suite for suite in root if len(suite)]
    for element in [root, *root]:
        for attribute, tag in _TOTALS.items():
            element.set(attribute, str(sum(1 for _ in element.iter(tag))))
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def _add_engine(root: Element, engine: EngineRuns) -> None:
    run = engine.total
    suite = _suite(root, f"{run.language}.{run.label}", run.seconds)
    for tier in engine.tiers:
        where = "" if tier.engine == run.engine else f" in {tier.engine}"
        case = _case(suite, f"compares enough cases{where}", tier.seconds)
        if tier.problems:
            _mark(case, "error", tier.problems[0], head("\n".join(tier.problems), _MAX_TEXT))
        counts = f"{tier.agreed} agreed, {tier.disagreed} disagreed, {tier.incomparable} incomparable"
        SubElement(case, "system-out").text = visible(head("\n".join([counts, *tier.notes]), _MAX_TEXT))
    if not run.findings and not run.problems:
        _case(suite, "has no finding")
    for finding in run.findings:
        case, details = _case(suite, finding.id), _described(finding, engine.showing(finding))
        if finding.known:
            _mark(case, "skipped", f"known: {finding.reason or finding.title}", details)
        else:
            _mark(case, "failure", finding.title, details)
        if finding.stderr:
            SubElement(case, "system-err").text = visible(tail(finding.stderr, _MAX_TEXT))


def _add_claims(root: Element, report: Report) -> None:
    suite = _suite(root, "claims")
    for claim in report.claims:
        case = _case(suite, claim.id)
        lines = [*claim_problems(claim), claim_statement(claim), claim.detail]
        details = head("\n".join(filter(None, lines)), _MAX_TEXT)
        if not claim_passed(claim):
            _mark(case, "failure", claim_standing(claim).words, details)
        elif claim.verdict == "inconclusive":
            _mark(case, "skipped", claim.verdict, details)


def _add_mutants(root: Element, report: Report) -> None:
    suite = _suite(root, "mutants")
    for mutant in report.mutants:
        case = _case(suite, f"{mutant.language}: {mutant.id}", mutant.seconds)
        if not mutant.killed:
            _mark(case, "failure", f"not caught in {plural(mutant.cases, 'case')}", mutant.summary)


def _described(finding: Finding, tiers: list[str]) -> str:
    paragraphs = [
        head(finding.source.rstrip("\n"), _MAX_TEXT),
        head(finding.detail, _MAX_TEXT) or unified(difference(finding.expected, finding.actual)),
        f"the reference crashed: {finding.against}" if finding.against else "",
        f"message: {head(finding.message, _MAX_TEXT)}" if finding.message not in finding.detail else "",
        f"tiers: {', '.join(tiers)}" if tiers else "",
        f"culprit: {', '.join(finding.culprit)}" if finding.culprit else "",
        f"replay: {finding.replay}",
    ]
    return "\n\n".join(filter(None, paragraphs))


def _suite(root: Element, name: str, seconds: float = 0.0) -> Element:
    return SubElement(root, "testsuite", name=one_line(name), time=f"{seconds:.3f}")


def _case(suite: Element, name: str, seconds: float = 0.0) -> Element:
    return SubElement(
        suite, "testcase", classname=suite.attrib["name"], name=one_line(name), time=f"{seconds:.3f}"
    )


def _mark(case: Element, tag: str, message: str, details: str = "") -> None:
    SubElement(case, tag, message=one_line(message)).text = visible(details)
