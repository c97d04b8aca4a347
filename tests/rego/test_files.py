"""Policies, documents and OPA's case files, through the command line."""

import json
from pathlib import Path

import pytest
from harness_tools import EXAMPLES, twinrun

PROGRAMS = EXAMPLES / "programs"
POLICY = "package app\n\nallow if input.user in data.admins\n"
CASES = [
    {
        "note": "set",
        "modules": ["package t\np contains x if some x in input"],
        "query": "data.t.p = x",
        "input": [2, 1],
        "want_result": [{"x": [1, 2]}],
    },
    {
        "note": "unordered",
        "query": "x = input",
        "input_term": "{2, 1}",
        "want_result": [{"x": [2, 1]}],
        "sort_bindings": True,
    },
    {"note": "undefined", "query": "data.a[x]", "data": {"a": []}, "want_result": []},
    {"note": "strict", "query": "x = 1 / 0", "strict_error": True, "want_error_code": "eval_builtin_error"},
]
YAML_CASES = """\
cases:
  - note: stored
    query: data.t.p = x
    modules:
      - |
        package t
        p := data.a[0]
    data:
      a: [1.5]
    want_result:
      - x: 1.5
"""


def evaluated(*words):
    done = twinrun(Path.cwd(), "eval", *map(str, words))
    return done.status, (done.out + done.err).strip()


def compared(*paths):
    done = twinrun(Path.cwd(), "diff", *paths, "--language", "rego", "--engine", "reference", "--jobs", "1")
    return done.status, done.out


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_eval_reads_a_policy_with_json_and_yaml_as_people_save_them(encoding):
    files = {"my policy.REGO": POLICY, "input.json": '{"user": "zoë"}', "data.yml": "admins:\n  - zoë\n"}
    for name, text in files.items():
        Path(name).write_text(text, encoding, newline="\r\n")
    given = ["my policy.REGO", "--input", "input.json", "--data", "data.yml"]
    assert evaluated(*given) == (0, '{"allow": true}')
    assert evaluated(*given, "--query", "data.app.allow") == (0, "true")
    assert evaluated("my policy.REGO", "--query", "data.app.allow") == (0, "undefined")


def test_data_must_be_an_object():
    Path("p.rego").write_text(POLICY)
    Path("data.json").write_text("[1]")
    status, output = evaluated("p.rego", "--data", "data.json")
    assert (status, output.splitlines()[0]) == (2, "data.json:1:1: the data must be an object")


@pytest.mark.parametrize("engine", ["reference", "optimized"])
def test_the_example_programs(engine):
    assert evaluated(PROGRAMS / "roles.rego", "--engine", engine) == (
        0,
        '{"allow": true, "roles": ["editor"]}',
    )
    status, output = evaluated(PROGRAMS / "admission.rego", "--engine", engine)
    assert (status, json.loads(output)) == (
        0,
        ["proxy: the image envoy:latest is not from a trusted registry", "proxy: there is no memory limit"],
    )


def test_diff_reads_case_files_in_json_and_yaml():
    Path("cases.json").write_text(json.dumps({"cases": CASES}))
    Path("cases.yaml").write_text(YAML_CASES)
    status, output = compared("cases.json", "cases.yaml")
    assert status == 0
    assert "5 cases, 5 agreed" in output


def test_diff_fails_where_a_case_file_wants_another_result():
    Path("cases.yaml").write_text(YAML_CASES.replace("x: 1.5", "x: 2"))
    status, output = compared("cases.yaml")
    assert status == 1
    assert "1 finding" in output
