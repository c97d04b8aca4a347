"""`index.html`: one file that needs no network, and no script to be read."""

import base64
import hashlib
import json
import math
from collections.abc import Set
from importlib.resources import files
from statistics import median

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from twinrun.reports import overview, text
from twinrun.reports.bug_report import bug_report
from twinrun.reports.changes import snapshot
from twinrun.reports.claims import claim_figure, claim_problems, claim_statement
from twinrun.reports.difference import difference
from twinrun.reports.model import Report
from twinrun.reports.page import charts, view
from twinrun.reports.page.highlight import Highlighter
from twinrun.reports.status import claim_passed


def render_page(report: Report, programs: Set[str] = frozenset()) -> str:
    """`programs` are the files beside the page, to which findings may link."""
    environment = Environment(
        loader=PackageLoader(__name__, "."),
        autoescape=True,
        finalize=_shown,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        count="{:,}".format,
        figure=text.figure,
        head=text.head,
        median=median,
        one_line=text.one_line,
        percent=text.percent,
        plural=text.plural,
        tail=text.tail,
        duration=_duration,
        setting=lambda value: value if isinstance(value, str) else json.dumps(value, ensure_ascii=False),
    )
    environment.globals.update(
        bug_report=bug_report,
        charts=charts,
        claim_problems=claim_problems,
        claim_statement=claim_statement,
        run_standing=overview.run_standing,
        claim_figure=claim_figure,
        claim_passed=claim_passed,
        claim_standing=overview.claim_standing,
        difference=difference,
        highlight=Highlighter().html,
        Standing=overview.Standing,
        size_histogram=view.size_histogram,
    )
    script = files(__name__).joinpath("page.js").read_text("utf-8")
    return environment.get_template("index.html.jinja").render(
        report=report,
        page=view.page_of(report),
        standing=overview.report_standing(report),
        headline=overview.headline(report),
        totals=snapshot(report),
        programs=programs,
        files=overview.file_verdicts(report.runs),
        style=Markup(files(__name__).joinpath("page.css").read_text("utf-8")),
        script=Markup(script),
        script_digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _shown(value: object) -> object:
    """Every value that a template prints passes through here before it is escaped."""
    return text.visible(value) if isinstance(value, str) and not isinstance(value, Markup) else value


def _duration(seconds: float) -> str:
    for unit, length in (("h", 3600), ("min", 60)):
        if 2 * length <= seconds < math.inf:
            return f"{text.figure(seconds / length)} {unit}"
    return f"{seconds:.{2 if seconds < 1 else 1}f} s"
