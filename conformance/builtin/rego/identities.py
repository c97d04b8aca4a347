"""Laws of the later builtins: round trips, and two ways to one result.

Both of our evaluators call one library for these, so that only a law or a third engine shows it wrong.
"""

from typing import NamedTuple

from twinrun.generators.rego.arguments import Arguments
from twinrun.generators.rego.features import features_of
from twinrun.generators.rego.shapes import Values
from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.notation import as_in_json, show_value
from twinrun.languages.rego.parser import parse_query
from twinrun.languages.rego.values import FALSE, TRUE
from twinrun.languages.source import Source
from twinrun.model.law import NotApplicable, Trial


class Identity(NamedTuple):
    kinds: tuple[str, ...]
    """Of the arguments that stand for `{0}`, `{1}` and so on."""
    left: str
    right: str = "true"
    total: bool = True
    """Whether no builtin in it can fail."""


def _inverse(encode: str, decode: str, kind: str = "text") -> Identity:
    return Identity((kind,), f"{decode}({encode}({{0}}))", "{0}")


IDENTITIES: dict[str, list[Identity]] = {
    "encodings": [
        *[_inverse(f"{x}.encode", f"{x}.decode") for x in ("base64", "base64url", "hex", "urlquery")],
        _inverse("base64url.encode_no_pad", "base64url.decode"),
        Identity(("text",), "base64.is_valid(base64.encode({0}))"),
        Identity(("text",), 'urlquery.decode_object(urlquery.encode_object({{"k": {0}}})).k', "[{0}]"),
    ],
    "json-text": [
        _inverse("json.marshal", "json.unmarshal", "document"),
        Identity(("document",), 'json.unmarshal(json.marshal_with_options({0}, {{"pretty": true}}))', "{0}"),
        Identity(("document",), "json.is_valid(json.marshal({0}))"),
    ],
    "yaml-text": [
        _inverse("yaml.marshal", "yaml.unmarshal", "document"),
        Identity(("document",), "yaml.is_valid(yaml.marshal({0}))"),
    ],
    "regex": [
        Identity(("regex", "text"), "regex.match({0}, {1})", "(regex.find_n({0}, {1}, 1) != [])", False),
        Identity(("regex", "text"), 'regex.replace({1}, {0}, "$0")', "{1}", False),
        Identity(("regex", "text"), 'concat("", regex.split({0}, {1}))',
                 'regex.replace({1}, {0}, "")', False),
        Identity(("simple glob",) * 2, "regex.globs_match({0}, {1})", "regex.globs_match({1}, {0})", False),
    ],
    "globs": [
        Identity(("text", "text"), "glob.match(glob.quote_meta({0}), [], {1})", "({0} == {1})"),
        Identity(("text",), "glob.match(glob.quote_meta({0}), [], {0})"),
        Identity(("text",), 'glob.match("*", [], {0})', '(contains({0}, ".") == false)'),
    ],
    "hashes": [
        Identity(("text", "text"), "crypto.hmac.equal(crypto.sha256({0}), crypto.sha256({1}))",
                 "({0} == {1})"),
        Identity(("text",), "[count(crypto.md5({0})), count(crypto.sha1({0}))]", "[32, 40]"),
    ],
    "units": [
        Identity(("step",), 'units.parse_bytes("{0}MiB")', "{0} * 1048576"),
        Identity(("step",), '[units.parse("{0}k"), units.parse("{0}Ki")]', "[{0} * 1000, {0} * 1024]"),
    ],
    "semver": [
        Identity(("version", "version"), "semver.compare({0}, {1}) + semver.compare({1}, {0})", "0", False),
        Identity(("shift",), 'semver.compare("1.0.0-{0}", "1.0.0")', "-1"),
    ],
    "cidr": [
        Identity(("small network",), "net.cidr_contains({0}, max(net.cidr_expand({0})))", "true", False),
        Identity(("network", "network"), "net.cidr_intersects({0}, {1})",
                 "max([net.cidr_contains({0}, {1}), net.cidr_contains({1}, {0})])", False),
    ],
    "time": [
        Identity(("instant",), "time.parse_rfc3339_ns(time.format({0}))", "{0}", False),
        Identity(("instant", "step"), "time.add_date({0}, 0, 0, {1}) - {0}",
                 'time.parse_duration_ns("{1}h") * 24', False),
        Identity(("instant", "zone"), 'time.format([{0}, {1}, "2006 1 2 Monday"])',
                 'sprintf("%v %v %v %v", array.concat(time.date([{0}, {1}]), [time.weekday([{0}, {1}])]))',
                 False),
    ],
}  # fmt: skip


def identities_hold(trial: Trial[s.Case]) -> str | None:
    """Asks only about a family that the case itself calls, so the engine is known to have it."""
    features = features_of(trial.case)
    options = [identity for family in IDENTITIES if family in features for identity in IDENTITIES[family]]
    if not options:
        raise NotApplicable
    kinds, left, right, total = trial.choices.pick(options)
    # YAML passes through doubles, and so rounds the widest numbers.
    allowed = features - {"wide-numbers"} if left.startswith("yaml") else features
    arguments = Arguments(Values(trial.choices, allowed, 1), allowed)
    claim = f"[{left}] == [{right}]".format(*[show_value(as_in_json(arguments.make(kind))) for kind in kinds])
    rule = s.Rule("p", s.Array((_term(claim),)))
    case = s.Case(
        (s.Module(("t",), (), (rule,)),), parse_query(Source("data.t.p[0]")), strict=trial.case.strict
    )
    outcome = trial.run(case)
    result = outcome.value.result if outcome.status == "ok" else None
    if result is TRUE:
        return None
    if result is not FALSE and not total:
        raise NotApplicable
    return f"{claim} does not hold"


def _term(text: str) -> s.Term:
    term = parse_query(Source(text))[0].expression
    assert isinstance(term, s.Term)
    return term
