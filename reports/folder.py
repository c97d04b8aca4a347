"""The output folder: `report.json`, and everything that is rendered from it."""

import os
import re
from pathlib import Path

from twinrun.reports.badges import badge_files
from twinrun.reports.junit import render_junit
from twinrun.reports.model import Report
from twinrun.reports.ownership import ACTIVE_CONTENT, inside, set_aside, write_owned
from twinrun.reports.page import render_page
from twinrun.reports.privacy import without_homes
from twinrun.reports.storage import (
    REPORT_FILE,
    ReportError,
    encode_json,
    load_report,
    plain_json,
    report_from_json,
    write_atomically,
    write_program,
)
from twinrun.reports.summary import render_summary

PAGE_FILE = "index.html"
_PROGRAM_FILE = re.compile(r"findings(/\w[\w.+-]{0,150}){1,3}", re.ASCII)


def write_folder(report: Report, folder: str | os.PathLike[str]) -> None:
    """Write `report.json`, first so that no fault in a rendering can lose it, and then the renderings."""
    folder = Path(folder)
    try:
        report = _write_report(report, folder / REPORT_FILE)
        programs = _write_programs(report, folder)
        renderings = {
            PAGE_FILE: render_page(report, programs),
            "summary.md": render_summary(report),
            "junit.xml": render_junit(report),
            ".nojekyll": "",  # or GitHub Pages would read the programs in summary.md as templates
        }
        write_owned(folder, renderings | badge_files(report))
    except OSError as error:
        raise ReportError(f"{error.filename or folder}: cannot write the report: {error.strerror}") from None


def _write_report(report: Report, file: Path) -> Report:
    """Returns what a reader of the file gets."""
    if file.is_file():
        try:
            load_report(file)
        except ReportError:
            set_aside(file)
    document = without_homes(plain_json(report))
    write_atomically(file, encode_json(document))
    return report_from_json(document, file)


def _write_programs(report: Report, folder: Path) -> set[str]:
    """Save the programs that are not there yet, and return the names that the page may link to."""
    programs = {
        finding.file: finding.source
        for run in report.runs
        for finding in run.findings
        if _PROGRAM_FILE.fullmatch(finding.file) and not ACTIVE_CONTENT.search(finding.file)
    }
    for name, source in programs.items():
        if not os.path.lexists(folder / name):
            write_program(inside(folder, name), source)
    return set(programs)
