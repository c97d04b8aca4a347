import pytest
from rego_examples import EXAMPLES, LAZY_EXAMPLES, parsed, run, shown, source_of, spaced

from twinrun.builtin.rego import LANGUAGE
from twinrun.languages.context import Context
from twinrun.languages.rego.analysis import analyse
from twinrun.languages.rego.signatures import SIGNATURES
from twinrun.languages.rego.types import show_type
from twinrun.languages.source import Rejected

both = pytest.mark.parametrize(
    "engine", [LANGUAGE.reference, LANGUAGE.optimized], ids=["reference", "optimized"]
)


@both
@pytest.mark.parametrize(("rules", "result"), EXAMPLES)
def test_example(engine, rules, result):
    assert shown(engine, source_of(rules)) == spaced(result)


@both
@pytest.mark.parametrize(("rules", "result"), LAZY_EXAMPLES)
def test_an_error_that_may_be_skipped(engine, rules, result):
    assert shown(engine, source_of(rules)) in (result, "eval_conflict_error")


@both
@pytest.mark.parametrize(
    ("rules", "result"),
    [
        ("p := [floor(-0.5), ceil(-0.5)]", "[-1, 0]"),
        ("p := input.n if not true", "undefined"),
        ("p := [x | some x in {2, input.n, 1}]", "[1, 2]"),
        ('p := {"a": 0, input.s: 3}.a', "3"),
        ('p := replace("é", "", "-")', '"-é-"'),
        ('p := substring("abc", 1, 9223372036854775807)', '"bc"'),
        ("f(x) := x ;; f(_) := 0 ;; p if f(1, 1)", "eval_conflict_error"),
    ],
)
def test_where_opa_is_wrong(engine, rules, result):
    assert shown(engine, source_of(rules)) == result


@both
def test_stored_data_wins_over_a_rule_in_the_value_of_their_package(engine):
    assert shown(engine, '# data: {"t": {"p": 1}}\npackage t\np := 2\nq := 3') == '{"p": 1, "q": 3}'


@both
def test_with_replaces_all_of_a_stored_array_that_its_path_runs_into(engine):
    rules = "q := data.a[0] ;; r := [x | x := q] ;; p := x if x := r with data.a.b as 1"
    assert shown(engine, source_of(rules)) == "[]"


@both
@pytest.mark.parametrize("call", ["1 / 0", "1 + input", 'to_number("x")'])
def test_a_failing_builtin_is_undefined_unless_strict(engine, call):
    policy = f'# input: "a"\npackage t\np := {call}\nq := 1\n'
    assert shown(engine, policy) == '{"q": 1}'
    assert shown(engine, f"# strict: true\n{policy}") in ("eval_builtin_error", "eval_type_error")


@both
@pytest.mark.parametrize(
    ("query", "result"),
    [
        ("data.t.p[0]", "false"),
        ("data.t.p[_]", "[false, 5]"),
        ("data.t.p[i] = 5", '[{"i": 1}]'),
        ("x := data.t.p[_]; x == 6", "undefined"),
        ("data.t.q with input as 3", "3"),
    ],
)
def test_a_query_asks_for_a_value_or_for_bindings(engine, query, result):
    assert shown(engine, f"# query: {query}\npackage t\np := [false, 5]\nq := input\n") == result


@pytest.mark.parametrize(
    "name", ["http.send", "opa.runtime", "time.now_ns", "net.lookup_ip_addr", "rand.intn"]
)
def test_other_builtins_are_unsupported_by_name(name):
    assert name not in SIGNATURES
    outcome = run(LANGUAGE.reference, parsed(f"package t\np := {name}(1)"))
    assert (outcome.status, outcome.kind) == ("unsupported", name)


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ('p := [1, "a"]', "array[number, string]"),
        ('p contains 1 ;; p contains "a"', "set[number | string]"),
        ("p[x] := count(x) if some x in input", "object[any: number, ...]"),
        ("default p := null ;; p := 1 if input", "null | number"),
        ("p := input.n", "any"),
    ],
)
def test_inferred_types(rules, expected):
    assert show_type(analyse(parsed(source_of(rules))).answer_type) == expected


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ("p if x > 0", "2:6: variable x is unsafe"),
        ("p := cuont([])", "2:6: undefined function cuont.*count"),
        ("p := q\nq := p", "is recursive: data.t.. -> data.t.. -> data.t"),
        ("p if {\n  x := 1\n  upper(x)\n}", "4:3: argument 1 of upper must be string, not number"),
    ],
)
def test_a_static_error_says_where_and_what(rules, message):
    with pytest.raises(Rejected, match=message):
        analyse(parsed(f"package t\n{rules}"))


def test_a_query_for_a_bare_name_is_told_the_full_one():
    with pytest.raises(Rejected, match=r"the rule is data\.app\.allow"):
        analyse(parsed("package app\nallow := true", query="allow"))


def test_the_derivation_shows_each_definition_and_binding():
    case = parsed("package t\np if input.x\np if { some x in [1, 2]; x > 1 }", query="data.t.p")
    lines = [line.strip() for line in LANGUAGE.views["derivation"](case, Context()).splitlines()]
    assert lines[1:5] == ["rule data.t.p", "definition at line 2", "input.x  =>  fails", "=>  no value"]
    assert [line for line in lines if line.startswith("x > 1")] == ["x > 1  =>  fails", "x > 1  =>  holds"]
    assert lines[-1] == "result: true"
