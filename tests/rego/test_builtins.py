"""The later builtins, on both engines. Real OPA gave each expected value."""

import socket

import pytest
from rego_examples import parsed, run, shown

from twinrun.builtin.rego import LANGUAGE
from twinrun.builtin.rego.identities import IDENTITIES
from twinrun.builtin.rego.peers.guard import refuse_missing, refuse_other_builtins
from twinrun.languages.outcome import Unsupported
from twinrun.languages.rego import library
from twinrun.languages.rego.signatures import FAMILIES
from twinrun.languages.source import Rejected, Source
from twinrun.languages.yaml_documents import parse_yaml

both = pytest.mark.parametrize(
    "engine", [LANGUAGE.reference, LANGUAGE.optimized], ids=["reference", "optimized"]
)

VALUES = [
    ('indexof_n("aaa", "aa")', "[0, 1]"),
    ('strings.replace_n({"": "-", "a": "b"}, "aca")', '"-b-c-b-"'),
    ('strings.split_n("a,b,c", ",", -1)', '["c"]'),
    ("numbers.range_step(5, 0, 2)", "[5, 3, 1]"),
    ("bits.rsh(-5, 1)", "-3"),
    ('object.subset({"a": [1, 2]}, {"a": [2]})', "true"),
    ('json.filter({"a": [1, {"b": 1, "c": 2}]}, ["a/1/b"])', '{"a": [{"b": 1}]}'),
    ('json.patch({{"a": 1}}, [{"op": "add", "path": [{"a": 1}, "b"], "value": 3}])', '[{"a": 1, "b": 3}]'),
    ('json.patch([1], [{"op": "remove", "path": "/00"}])', "eval_builtin_error"),
    ('graph.reachable_paths({"a": ["b", "z"], "b": ["z"]}, ["a"])', '[["a"], ["a", "b"]]'),
    ('graph.reachable_paths({"a": ["a"], "b": ["a"]}, ["a", "b"])', '[["a", "a"], ["b", "a"]]'),
    ("[x | walk([[1]], x)]", "[[[], [[1]]], [[0], [1]], [[0, 0], 1]]"),
    ("[1 | print(input.missing, 2)]", "[1]"),
    ('regex.find_n("a*", "baac", -1)', '["", "aa", ""]'),
    ('regex.split("", "aé")', '["a", "é"]'),
    ('regex.replace("abc", "(?P<n>b)", "$1a${1}a$n$$")', '"abab$c"'),
    ("regex.is_valid(`\\C`)", "false"),
    ('[glob.match("?", [], "."), glob.match("{a,b", [], "a")]', "[false, true]"),
    ('json.marshal({10: "<", 9: {1.0}})', r'"{\"10\":\"\\u003c\",\"9\":[1.0]}"'),
    ('yaml.marshal({"a10": "yes", "a9": "a\\nb"})', r'"a9: |-\n  a\n  b\na10: \"yes\"\n"'),
    ('yaml.unmarshal("[on, 010, 1_000, 1:30]")', '[true, 8, 1000, "1:30"]'),
    ('base64.decode("YQ")', "eval_builtin_error"),
    ('urlquery.decode_object("a=1&a&=b")', '{"": ["b"], "a": ["1", ""]}'),
    ('[units.parse("1.5Ki"), units.parse_bytes("1.001k")]', "[1536, 1001]"),
    ('semver.compare("1.0.0-2", "1.0.0-10")', "-1"),
    ('net.cidr_merge(["192.0.128.0/24", "192.0.129.0/24"])', '["192.0.128.0/23"]'),
    ('net.cidr_contains("0.0.0.0/0", "::ffff:192.0.2.1")', "true"),
    ('time.format([0, "Asia/Kolkata", "RFC822"])', '"01 Jan 70 05:30 IST"'),
    ('time.parse_duration_ns("1.5w2y")', "63979200000000000"),
]


@both
def test_values_are_those_of_opa_and_need_no_socket(engine, monkeypatch):
    monkeypatch.setattr(socket, "socket", None)
    monkeypatch.setattr(socket, "getaddrinfo", None)
    source = "# strict: true\n# query: data.t.p\npackage t\np := "
    assert [(term, shown(engine, source + term)) for term, _ in VALUES] == VALUES


def test_each_family_of_the_shared_library_has_a_law():
    assert {FAMILIES[name] for name in library.NAMES} == set(IDENTITIES)


@both
@pytest.mark.parametrize(
    "step",
    [
        'concat("", [x, x])',
        'sprintf("%s%[1]s", [x])',
        'replace(x, "a", "aa")',
        'strings.replace_n({"a": x}, "aa")',
        'regex.replace("aa", "a", x)',
        "json.marshal([x, x])",
        "hex.encode(x)",
        "[x, x]",
    ],
)
def test_doubling_ends_at_a_limit(engine, step, monkeypatch):
    monkeypatch.setattr("twinrun.languages.rego.limits.MAX_TEXT", 10_000)
    rules = "".join(f"s{n + 1} := y if {{ x := s{n}; y := {step} }}\n" for n in range(40))
    outcome = run(engine, parsed(f'# query: data.t.s40\npackage t\ns0 := "a"\n{rules}'))
    assert (outcome.status, outcome.kind) == ("limit", "size")


@both
@pytest.mark.parametrize(
    "term", ['net.cidr_expand("2001:db8::/32")', "bits.lsh(1, 1e15)", "numbers.range_step(0, 1e15, 2)"]
)
def test_a_huge_result_is_refused_before_it_is_built(engine, term):
    assert run(engine, parsed(f"package t\np := {term}")).status == "limit"


def test_aliases_of_one_long_string_are_refused():
    rows = [f"k{n + 1}: &k{n + 1} [{', '.join([f'*k{n}'] * 10)}]" for n in range(5)]
    with pytest.raises(Rejected, match="characters"):
        parse_yaml(Source("\n".join([f"k0: &k0 {'a' * 9000}", *rows])))


@pytest.mark.parametrize(
    "rules",
    [
        "p if http.send({}, _)",
        "p if { count({}) with count as http.send }",
        'p if { count({}) with count as http["send"] }',
        "p if { http := 1; count({}) with count as http.send }",
        "import input.net\np if { count({}) with count as net.lookup_ip_addr }",
        "p if print(opa.runtime())",
        'p := $"{time.now_ns()}"',
        "p if { true with input as rand.intn(1, 1) }",
        "default p := [1 | uuid.rfc4122(1)]",
        "p if false else := json.match_schema(1, 1)",
        'p := time.date([0, concat("", ["Lo", "cal"])])',
        'p := x if { x := count([0, "Local"]) with count as time.clock }',
    ],
)
def test_nothing_that_reaches_the_host_passes_the_guard(rules):
    with pytest.raises(Unsupported):
        refuse_other_builtins(parsed(f"package t\n{rules}"))


def test_the_guard_passes_pure_builtins_unless_the_engine_lacks_them():
    refuse_other_builtins(case := parsed('package t\np := time.date([0, "UTC"])'))
    with pytest.raises(Unsupported):
        refuse_missing(case, ("time.date",))
