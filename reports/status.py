"""The one definition of green."""

from twinrun.reports.model import ClaimResult, Report, Run


def run_passed(run: Run) -> bool:
    return not run.problems and all(finding.known for finding in run.findings)


def claim_passed(claim: ClaimResult) -> bool:
    """Noise must not fail a build, so only the opposite verdict does: `inconclusive` passes."""
    return not claim.problems and {claim.verdict, claim.expected} != {"confirmed", "refuted"}


def failed(report: Report) -> bool:
    """Whether something is wrong in what did run. A partial report may have neither failed nor passed."""
    return not (
        all(run_passed(run) for run in report.runs)
        and all(claim_passed(claim) for claim in report.claims)
        and all(mutant.killed for mutant in report.mutants)
    )


def passed(report: Report) -> bool:
    return not report.partial and not failed(report)
