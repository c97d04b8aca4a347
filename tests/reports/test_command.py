import subprocess
import sys

import pytest
from reports_samples import claim, finding, report, run

from twinrun.reports.folder import write_folder
from twinrun.reports.storage import load_report


@pytest.fixture
def twinrun_report(tmp_path):
    def invoke(*arguments):
        command = [sys.executable, "-c", "from twinrun.cli import main; main()", "report", *arguments]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)

    return invoke


def test_it_merges_folders_and_files(tmp_path, twinrun_report):
    write_folder(report(run(0, 100)), tmp_path / "a")
    write_folder(report(run(100, 150), claims=[claim()]), tmp_path / "b")
    result = twinrun_report("a", "b/report.json", "a")
    assert result.returncode == 0, result.stderr
    assert result.stdout.startswith(
        "150 of 150 compared cases agreed, in 1 language. 1 of 1 claim as expected."
    )
    assert load_report(tmp_path / "twinrun-report").runs[0].cases == 150


def test_it_replaces_the_previous_report_and_fails_on_a_finding(tmp_path, twinrun_report):
    write_folder(report(run(findings=[finding("old")])), tmp_path / "site")
    write_folder(report(run(findings=[finding("new")])), tmp_path / "now")
    result = twinrun_report("now", "--previous", "site", "--out", "site")
    assert result.returncode == 1, result.stderr
    assert "1 new finding, 1 fixed, 0 unchanged" in result.stdout
    assert (tmp_path / "site" / "findings" / "new.dl").read_text() == finding().source
    assert len(load_report(tmp_path / "site").history) == 1


def test_a_bad_file_is_bad_usage_and_nothing_is_written(tmp_path, twinrun_report):
    (tmp_path / "future.json").write_text('{"format": 7}')
    result = twinrun_report("future.json")
    assert result.returncode == 2
    assert result.stderr.startswith("error: future.json: this report has format 7")
    assert not (tmp_path / "twinrun-report").exists()
