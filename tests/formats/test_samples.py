"""What users stored with a release opens whole. A sample is never edited or removed."""

import json
import shutil
from pathlib import Path

import pytest
from harness_tools import EXAMPLES, twinrun

from twinrun import evaluate
from twinrun.claims.counts import load_counts
from twinrun.engines.registry import spec_for_file

SAMPLES = Path(__file__).parent
FLAWED = ("unify", "--engine", "py:unifier.py:run", "--jobs", 1)


@pytest.fixture
def project(tmp_path):
    shutil.copy(EXAMPLES / "python_engine" / "unifier.py", tmp_path)
    (tmp_path / "twinrun-report").mkdir()
    return tmp_path


def test_known_findings_still_cover_their_bug(project):
    ran = twinrun(project, "check", *FLAWED, "--known", SAMPLES / "known-1.toml", "--examples=1", "--seed=1")
    assert (ran.status, ran.run["stale"]) == (0, [])
    assert {finding["reason"] for finding in ran.findings} == {"planted for the example"}


def test_saved_findings_run_first(project):
    shutil.copytree(SAMPLES / "findings-1", project / "twinrun-report" / "findings")
    ran = twinrun(project, "check", *FLAWED, "--examples=1", "--seed=1")
    assert ran.status == 1
    assert {finding["source"] for finding in ran.findings} == {
        path.read_text() for path in (SAMPLES / "findings-1").iterdir()
    }


def test_a_campaign_resumes_with_its_cases_and_findings(project):
    shutil.copy(SAMPLES / "campaign-1.json", project / "twinrun-report" / "campaign.json")
    ran = twinrun(project, "fuzz", *FLAWED, "--resume", "--examples=260")
    assert "seed 1, resumed after" in ran.out
    (stored,) = json.loads((SAMPLES / "campaign-1.json").read_text())["tracks"][0]["runs"].values()
    assert stored["cases"] < ran.run["cases"] <= stored["cases"] + 10
    assert {f["id"] for f in stored["findings"]} <= {f["id"] for f in ran.findings} != set()


def test_recorded_counts_load():
    stored = json.loads((SAMPLES / "counts-1.json").read_text())["counts"]
    assert json.loads(json.dumps(load_counts(SAMPLES / "counts-1.json"))) == stored != {}


def meaning(outcome):
    return (
        outcome["status"],
        outcome.get("value"),
        outcome.get("output"),
        outcome.get("error", {}).get("kind"),
    )


@pytest.mark.parametrize(
    "path", sorted(p for p in (SAMPLES / "corpus-1").iterdir() if p.suffix != ".json"), ids=lambda p: p.suffix
)
def test_a_stored_program_has_its_stored_outcome(path):
    stored = json.loads(path.with_suffix(".expected.json").read_text())
    outcome = evaluate(spec_for_file(path), path.read_text("utf-8"))
    assert meaning(outcome) == meaning(stored)
