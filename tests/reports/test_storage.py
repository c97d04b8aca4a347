import json
from importlib.resources import files
from pathlib import Path

import jsonschema
import msgspec
import pytest
from reports_samples import claim, finding, hostile_report, report, run

from twinrun.reports.folder import write_folder
from twinrun.reports.model import Report
from twinrun.reports.storage import ReportError, load_report, plain_json, write_atomically

SAMPLE = Path(__file__).parents[1] / "formats" / "report-1.json"
SCHEMA = json.loads(files("twinrun.reports").joinpath("report.schema.json").read_text())
MINIMUM = """{"format": 1,
 "runs": [{"language": "datalog", "engine": "e", "cases": 3, "agreed": 1, "incomparable": 1, "seconds": 2,
           "findings": [{"id": "a", "kind": "crash", "source": "é", "expected": {}, "actual": {},
                         "culprit": [], "known": false, "replay": "twinrun diff a"}]}],
 "claims": [{"id": "c", "expected": "confirmed", "verdict": "inconclusive"}],
 "mutants": [{"id": "m", "language": "datalog", "killed": true, "cases": 0}]}"""


def test_the_shipped_schema_is_the_models():
    generated = {"$schema": "https://json-schema.org/draft/2020-12/schema"} | msgspec.json.schema(Report)
    assert generated == SCHEMA, f"reports/report.schema.json should be:\n{json.dumps(generated, indent=2)}"


def test_the_stored_sample_of_format_1_opens_whole():
    stored = json.loads(SAMPLE.read_text())
    jsonschema.validate(stored, SCHEMA)

    def assert_holds(loaded, expected):
        if isinstance(expected, dict):
            for key in expected:
                assert_holds(loaded[key], expected[key])
        elif isinstance(expected, list):
            for pair in zip(loaded, expected, strict=True):
                assert_holds(*pair)
        else:
            assert loaded == expected

    assert_holds(plain_json(load_report(SAMPLE)), stored)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le"])
def test_a_minimal_report_opens_in_any_unicode_encoding(tmp_path, encoding):
    (tmp_path / "report.json").write_bytes(MINIMUM.encode(encoding))
    assert load_report(tmp_path).runs[0].findings[0].source == "é"


def test_a_minimal_report_is_valid_and_renders(tmp_path):
    jsonschema.validate(json.loads(MINIMUM), SCHEMA)
    (tmp_path / "minimum.json").write_text(MINIMUM, "utf-8")
    write_folder(load_report(tmp_path / "minimum.json"), tmp_path)
    assert "twinrun diff a" in (tmp_path / "index.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "r.json:1:1: damaged report"),
        (b'{"format": 1,\n "runs": [', "r.json:2:11: damaged report"),
        (b'{"a": "\xff"}', "byte 7 is not text"),
        (b"[" * 200_000, "too deeply nested"),
        (b"[]", "not a twinrun report"),
        (b'{"format": true, "runs": []}', "not a twinrun report"),
        (b'{"format": 1, "tests": []}', "not a twinrun report"),
        (b'{"format": 2, "runs": "changed"}', "format 2, which is newer"),
        (b'{"format": 1, "runs": [{}]}', "missing required field `language` - at `$.runs[0]`"),
        (MINIMUM.replace('"cases": 3', '"cases": -3').encode(), "$.runs[0].cases"),
        (MINIMUM.replace('"cases": 3', '"cases": 1').encode(), "the counts exceed `cases`"),
        (MINIMUM.replace("inconclusive", "maybe").encode(), "$.claims[0].verdict"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_gets_a_clear_message(tmp_path, content, message):
    (tmp_path / "r.json").write_bytes(content)
    with pytest.raises(ReportError) as caught:
        load_report(tmp_path / "r.json")
    assert message in str(caught.value)


def test_a_folder_without_a_report_is_named(tmp_path):
    with pytest.raises(ReportError, match=r"report\.json: cannot read"):
        load_report(tmp_path)


def test_any_text_survives_writing_and_reading(tmp_path):
    write_folder(hostile_report(), tmp_path)
    assert load_report(tmp_path) == hostile_report()
    jsonschema.validate(json.loads((tmp_path / "report.json").read_text()), SCHEMA)


def test_answers_that_json_cannot_hold_are_written_as_strict_json(tmp_path):
    deep = []
    for _ in range(5000):
        deep = [deep]
    value = {"nan": float("nan"), "big": 10**5000, "set": {1}, "deep": deep}
    found = finding(actual={"status": "ok", "value": value})
    write_folder(report(run(findings=[found]), claims=[claim(ratio=float("inf"))]), tmp_path)
    json.loads((tmp_path / "report.json").read_text(), parse_constant=pytest.fail)
    loaded = load_report(tmp_path)
    stored = loaded.runs[0].findings[0].actual["value"]
    assert (stored["nan"], stored["big"], stored["set"]) == ("nan", "1" + "0" * 5000, "{1}")
    assert loaded.claims[0].ratio == float("inf")


def test_a_failed_write_keeps_the_old_content_and_leaves_no_draft(tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    write_atomically(tmp_path / "a", "old")
    monkeypatch.setattr(Path, "replace", interrupt)
    with pytest.raises(KeyboardInterrupt):
        write_atomically(tmp_path / "a", "new")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "old"}
