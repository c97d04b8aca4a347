"""Policies as people write and keep them: Rego v0, hosts' builtins, metadata, folders and bundles."""

import io
import json
import tarfile
from pathlib import Path

import pytest
from click.testing import CliRunner
from rego_examples import parsed, run, shown

from twinrun.builtin.rego import LANGUAGE
from twinrun.cli import twinrun as command_line
from twinrun.languages.rego.policies import load, survey
from twinrun.languages.rego.slices import sliced
from twinrun.languages.source import Inputs, Rejected

EXAMPLES = Path(__file__).parents[2] / "examples"

V0 = [
    ("p[x] { x := [1, 2][_] }", "[1, 2]"),
    ('p["a"]\np["b"] { true }', '["a", "b"]'),
    ("p[x] = 1 { x := 2 }", '{"2": 1}'),
    ("p.a.b { true }", '{"a": {"b": true}}'),
    ("p = 1 { false } else = 2 { false } else = 3", "3"),
    ("p { false } { true }", "true"),
    ("p { false } else { true }", "true"),
    ("import future.keywords\np[x] if { some x in [1] }\nq { true }", '{"1": true}'),
    ("import future.keywords.every\np { every x in [1] { x > 0 } }", "true"),
    ("p = [in, if, every] { in := 1; if := 2; every = 3 }", "[1, 2, 3]"),
    ("contains(xs, x) { xs[_] == x }\np { contains([1], 1) }", "true"),
    ("import data.l\np { l.contains(1) }\npackage l\ncontains(x) { x }", "true"),
    ('q = input.a\np = [x, y] { x := input.n; input := {"a": x}; y := q with input as input }', "[1, 1]"),
    ('q = input.a\np = y { input := {"a": 3}; y := q with input as input }', "3"),
    ("f(input) = input.a { false } else = input.b\np = f({`b`: input.n})", "1"),
    ("p = [xs, input.n] { xs := [data | data := 2] }", "[[2], 1]"),
    ("import data.a\nimport data.a\np { not a }", "true"),
    ("p = [any([]), any({1, true}), all([]), all([true, 1])]", "[false, true, true, false]"),
    ("p = all(input.n)", "undefined"),
    ("p = [set_diff({1, 2}, {2}), cast_set([1, 1]), cast_array([2, 1])]", "[[1], [1], [2, 1]]"),
]


def text_of(rules):
    return f'# query: data.t.p\n# input: {{"n": 1}}\npackage t\n{rules}\n'


@pytest.mark.parametrize(("rules", "result"), V0)
def test_v0_is_told_by_its_text_and_prints_as_v1(rules, result):
    printed = LANGUAGE.show(parsed(text_of(rules)))
    assert parsed(printed, options={"version": "v1"}) == parsed(text_of(rules))
    for engine in (LANGUAGE.reference, LANGUAGE.optimized):
        assert shown(engine, text_of(rules)) == result


def test_the_option_decides_the_version():
    with pytest.raises(Rejected, match="a body needs `if`"):
        parsed("package t\np { true }", options={"version": "v1"})
    with pytest.raises(Rejected, match=r"import future\.keywords\.if"):
        parsed("package t\np := 1 if { true }", options={"version": "v0"})
    with pytest.raises(Rejected, match="3:8: expected a term"):
        parsed("package t\np { true }\nq { 1 +}")


@pytest.mark.parametrize(
    ("rules", "result"),
    [
        ("p := 1\nq := [http.send({}), regal.parse_module(1), nope(2)]", "1"),
        ("default p := 0\np if { input.n == 2; result.new(1, 2) }", "0"),
        ("p if { input.n == 1; result.new(1, 2) }", "result.new"),
        ("p if not external_data({})", "external_data"),
        ("p if { io.jwt.decode(input.n, [_, x, _]); x }", "io.jwt.decode"),
        ("q := time.now_ns()\np := x if x := q with time.now_ns as 5", "5"),
        ('f(r) := r.url\np := x if x := http.send({"url": "u"}) with http.send as f', '"u"'),
        ("f(a, b) := a\np if http.send(1) with http.send as f", "rego_type_error"),
        ("p := q\nq := nope(2)", "rego_type_error"),
        ("p := l.f(1)\npackage l\nf(x) := x", "rego_type_error"),
    ],
)
def test_a_builtin_that_is_missing_matters_only_where_it_is_reached(rules, result):
    for engine in (LANGUAGE.reference, LANGUAGE.optimized):
        assert shown(engine, text_of(rules)) == result


def test_a_call_to_the_host_is_not_sent_to_a_foreign_engine():
    case = parsed(text_of("p := 1\nq := http.send({})"))
    assert LANGUAGE.features_of(case) - set(LANGUAGE.default_features(["all"])) == {"host-builtins"}
    assert "http" not in LANGUAGE.show(sliced(case))


def test_metadata_is_what_opa_gives():
    text = (
        "# METADATA\n# title: P\n# scope: subpackages\npackage t\n\n"
        "# METADATA\n# title: R\n# authors: [A B <a@b.example>]\n# custom: {id: 7}\n# other: 1\n"
        "p := rego.metadata.rule()\nq.r := rego.metadata.chain()\n"
    )
    assert json.loads(shown(LANGUAGE.reference, text)) == {
        "p": {
            "authors": [{"email": "a@b.example", "name": "A B"}],
            "custom": {"id": 7},
            "scope": "rule",
            "title": "R",
        },
        "q": {
            "r": [
                {"path": ["t", "q", "r"]},
                {"annotations": {"scope": "subpackages", "title": "P"}, "path": ["t"]},
            ]
        },
    }


POLICY = {
    "app/main.rego": "package app\nimport data.lib\nallow if lib.may(input.user)\nlate := time.now_ns()\n",
    "app/main_test.rego": 'package app\ntest_ann if allow with input.user as "ann"\ntest_bo if not allow\n',
    "lib/lib.rego": "package lib\nmay(user) { data.staff.names[_] == user; data.limits.open }\n",
    "staff/data.yaml": "names: [ann]\n",
    "limits.json": '{"limits": {"open": true}}',
    "sample.yaml": "a: 1\n---\nb: [\n",
}


def write(files, folder="policy"):
    for name, text in files.items():
        (path := Path(folder, name)).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    return Path(folder)


def twinrun(*words):
    return CliRunner().invoke(command_line, words)


def test_eval_takes_a_folder_or_several_files_with_their_data():
    write(POLICY)
    Path("input.json").write_text('{"user": "ann"}')
    Path("more.json").write_text('{"staff": {"names": ["ann"]}, "limits": {"open": 1}}')
    asked = ("--input", "input.json", "--query", "data.app.allow")
    assert twinrun("eval", "policy", *asked).output == "true\n"
    files = ("policy/app/main.rego", "policy/lib/lib.rego")
    assert twinrun("eval", *files, *asked).output == "undefined\n"
    assert twinrun("eval", *files, "more.json", *asked).output == "true\n"


def test_a_bundle_has_only_its_data_files():
    files = POLICY | {".manifest": "{}", "../data.json": "[", "data.json": '{"limits": {"open": 2}}'}
    with tarfile.open("bundle.tar.gz", "w:gz") as tar:
        for name, text in files.items():
            member = tarfile.TarInfo(f"/{name}")
            member.size = len(text)
            tar.addfile(member, io.BytesIO(text.encode()))
    case = load([Path("bundle.tar.gz")], Inputs(query="[data.limits.open, data.app.test_ann]"))
    assert "".join(LANGUAGE.render(case, run(LANGUAGE.reference, case).value)) == "[2, true]\n"


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"a.rego": "package a\n", "data.json": '{"x": {"y": 1}}', "x/data.json": '{"y": 2}'}, r"data\.x\.y"),
        ({"a.rego": "package a\n", "data.json": "[]"}, "must be an object"),
        ({"a.rego": "package a\np :="}, r"a\.rego:2:5"),
        ({"notes.txt": ""}, "no Rego module"),
    ],
)
def test_a_bad_folder_is_refused_clearly(files, message):
    with pytest.raises(Rejected, match=message):
        load([write(files)], Inputs())


def test_a_damaged_archive_is_refused():
    Path("b.tar.gz").write_text("no archive")
    with pytest.raises(Rejected, match=r"cannot read b\.tar\.gz as a bundle"):
        load([Path("b.tar.gz")], Inputs())


def test_diff_takes_the_tests_of_a_folder_as_cases():
    write(POLICY | {"rego-0123abcd.rego": "package app\nallow := 3\n"})
    result = twinrun("diff", "policy", "--engine", "optimized@auto", "--jobs", "1")
    assert "3 cases, 3 agreed" in result.output
    assert "main_test.rego:2:1: test_ann" in result.output


@pytest.mark.parametrize(
    ("files", "members"),
    [
        ({"a.rego": "package t\np := 1", "b.rego": "package t\np := 2"}, 0),
        ({"a.rego": "package a\np := 1", "b.rego": "package b\np := 2"}, 0),
        ({"a.rego": "package t\np contains 1", "b.rego": "package t\np contains 2"}, 2),
        (
            {"a.rego": "package t\np := q", "b.rego": "package t\nq := 2", "c.rego": "# input: 1\npackage c"},
            2,
        ),
        ({"a.rego": "# input: 1\npackage t\np := 1", "b.rego": "package t\ntest_p if p"}, 2),
    ],
)
def test_which_files_make_one_policy(files, members):
    assert len(survey([write(files)], Inputs()).members) == members


def test_the_example_programs_stay_apart():
    assert survey([EXAMPLES / "programs"], Inputs()).policy is None


@pytest.mark.peer
@pytest.mark.parametrize("number", [0, 1, 4, 5, 7, 8, 10, 13])
def test_regorus_reads_the_v0_text_as_we_do(number):
    rules, result = V0[number]
    engine = pytest.importorskip("regorus").Engine()
    engine.set_rego_v0(True)
    engine.add_policy("t.rego", text_of(rules))
    assert json.loads(engine.eval_rule_as_json("data.t.p")) == json.loads(result)
