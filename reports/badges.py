"""Badges, and the files from which shields.io draws its own."""

import json
from html import escape
from unicodedata import east_asian_width

from twinrun.reports.engines import by_engine
from twinrun.reports.model import Report, Run
from twinrun.reports.overview import Standing, failures, report_standing, run_standing
from twinrun.reports.text import Slugs, one_line, plural

# Each is dark enough for white text.
_COLOURS = {"good": "1a7f37", "bad": "c62828", "warn": "946200", "unknown": "656d76"}
_PADDING = 7


def badge_files(report: Report) -> dict[str, str]:
    """By path in the output folder: a badge and an endpoint file for the whole, and for each engine."""
    badges = {"badge": ("twinrun", _overall(report))}
    for name, run in engine_badges(report).items():
        standing = run_standing(run, report.partial)
        if standing.tone == "good":
            standing = Standing("good", f"passed, {plural(run.compared, 'case')}")
        badges[name] = (one_line(f"{run.language} / {run.label}", 60), standing)
    return {
        f"{name}.{extension}": draw(label, standing)
        for name, (label, standing) in badges.items()
        for extension, draw in (("svg", _svg), ("json", _endpoint))
    }


def engine_badges(report: Report) -> dict[str, Run]:
    """By path without the extension: each engine with all of its tiers, and then each tier alone."""
    engines, slugs = by_engine(report.runs), Slugs()
    runs = [engine.total for engine in engines]
    runs += [run for engine in engines for run in engine.tiers if run.engine != engine.total.engine]
    return {f"badges/{slugs.take(f'{run.language}-{run.label}')}": run for run in runs}


def _overall(report: Report) -> Standing:
    standing = report_standing(report)
    words = standing.words.lower()
    if standing.tone == "bad":
        words = f"{words}, {failures(report)[0]}"
    elif compared := sum(run.compared for run in report.runs):
        words = f"{words}, {plural(compared, 'case')}"
    return Standing(standing.tone, words)


def _endpoint(label: str, standing: Standing) -> str:
    fields = {"schemaVersion": 1, "label": label, "message": standing.words, "color": _COLOURS[standing.tone]}
    return json.dumps(fields) + "\n"


def _svg(label: str, standing: Standing) -> str:
    left, right = _width(label) + 2 * _PADDING, _width(standing.words) + 2 * _PADDING
    title = escape(f"{label}: {standing.words}")
    return f"""\
<svg xmlns="http://www.w3.org/2000/svg" width="{left + right}" height="20" role="img" aria-label="{title}">
<title>{title}</title>
<clipPath id="round"><rect width="{left + right}" height="20" rx="3"/></clipPath>
<g clip-path="url(#round)">
<rect width="{left}" height="20" fill="#444c56"/>
<rect x="{left}" width="{right}" height="20" fill="#{_COLOURS[standing.tone]}"/>
</g>
<g fill="#fff" font-family="Verdana,'DejaVu Sans',sans-serif" font-size="11">
<text x="{_PADDING}" y="14" textLength="{_width(label)}">{escape(label)}</text>
<text x="{left + _PADDING}" y="14" textLength="{_width(standing.words)}">{escape(standing.words)}</text>
</g>
</svg>
"""


def _width(text: str) -> int:
    """An estimate in pixels. `textLength` then fits the text to it, whatever the font."""
    return round(sum(_advance(character) for character in text))


def _advance(character: str) -> float:
    if character in "mwMW@%" or east_asian_width(character) in "WF":
        return 10.5
    return 4.0 if character in " fijlrt.,:;/()'!|" else 7.0
