"""Calls of the later builtins, by the shape of their result."""

from typing import NamedTuple

from twinrun.generators.rego.shapes import Shape


class LaterCall(NamedTuple):
    name: str
    params: tuple[str, ...]
    """Shapes, or kinds of `Arguments`."""


def _each(names: str, *params: str) -> list[LaterCall]:
    return [LaterCall(name, params) for name in names.split()]


LATER_CALLS: dict[Shape, list[LaterCall]] = {
    "num": [
        *_each("strings.count", "text", "part"), *_each("bits.and bits.or bits.xor", "num", "num"),
        *_each("bits.lsh bits.rsh", "num", "shift"), *_each("bits.negate", "num"),
        *_each("units.parse units.parse_bytes", "quantity"), *_each("semver.compare", "version", "version"),
        *_each("time.parse_ns", "date layout", "date"), *_each("time.parse_rfc3339_ns", "timestamp"),
        *_each("time.parse_duration_ns", "duration"),
        *_each("time.add_date", "instant", "shift in time", "shift in time", "shift in time"),
    ],
    "str": [
        *_each("trim_left trim_right trim_prefix trim_suffix", "text", "part"),
        *_each("trim_space strings.reverse glob.quote_meta", "text"),
        *_each("strings.replace_n", "replacements", "text"),
        *_each("regex.replace", "text", "regex", "replacement"),
        *_each("json.marshal yaml.marshal", "document"),
        *_each("json.marshal_with_options", "document", "options"),
        *_each("base64.encode base64url.encode base64url.encode_no_pad hex.encode urlquery.encode", "text"),
        *_each("base64.decode base64url.decode", "base64"), *_each("hex.decode", "hex"),
        *_each("urlquery.decode", "query"), *_each("urlquery.encode_object", "fields"),
        *_each("crypto.md5 crypto.sha1 crypto.sha256", "text"),
        *_each("crypto.hmac.md5 crypto.hmac.sha1 crypto.hmac.sha256 crypto.hmac.sha512", "text", "part"),
        *_each("time.format", "laid out time"), *_each("time.format time.weekday", "time"),
    ],
    "bool": [
        *_each("strings.any_prefix_match strings.any_suffix_match", "texts", "parts"),
        *_each("object.subset", "composite", "portion"),
        *_each("regex.match", "regex", "text"), *_each("regex.is_valid", "regex"),
        *_each("regex.template_match", "urn template", "urn", "opening", "closing"),
        *_each("regex.globs_match", "simple glob", "simple glob"),
        *_each("glob.match", "glob", "delimiters", "text"), *_each("json.is_valid", "json"),
        *_each("yaml.is_valid", "yaml"), *_each("base64.is_valid", "base64"),
        *_each("crypto.hmac.equal", "part", "part"), *_each("semver.is_valid", "version"),
        *_each("net.cidr_contains", "network", "host"), *_each("net.cidr_intersects", "network", "network"),
        *_each("net.cidr_is_valid", "host"), *_each("trace", "str"),
    ],
    "any": [
        *_each("json.unmarshal", "json"), *_each("yaml.unmarshal", "yaml"),
        *_each("json.patch", "document", "patches"),
    ],
    "nums": [
        *_each("indexof_n", "text", "part"), *_each("array.reverse", "nums"),
        *_each("numbers.range_step", "count", "step", "step"), *_each("time.date time.clock", "time"),
        *_each("time.diff", "time", "time"),
    ],
    "strs": [
        *_each("strings.split_n", "text", "part", "count"), *_each("regex.split", "regex", "text"),
        *_each("regex.find_n", "regex", "text", "count"),
    ],
    "items": [
        *_each("array.flatten", "array"),
        *_each("regex.find_all_string_submatch_n", "regex", "text", "count"),
    ],
    "map": _each("object.filter", "map", "strs"),
    "table": [
        *_each("object.union_n", "objects"), *_each("json.filter json.remove", "object", "paths"),
        *_each("urlquery.decode_object", "query"),
    ],
    "strset": [
        *_each("graph.reachable", "graph", "vertices"), *_each("net.cidr_expand", "small network"),
        *_each("net.cidr_merge", "hosts"),
    ],
    "anyset": [
        *_each("graph.reachable_paths", "graph", "vertices"),
        *_each("net.cidr_contains_matches", "networks", "keyed hosts"),
    ],
}  # fmt: skip
