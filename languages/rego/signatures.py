"""The builtins that are in scope, with their types, and the names of OPA's others."""

from typing import NamedTuple

from twinrun.languages.rego.types import (
    ANY,
    ARRAY,
    BOOLEAN,
    NULL,
    NUMBER,
    OBJECT,
    SET,
    STRING,
    ArrayOf,
    ObjectOf,
    SetOf,
    Type,
)

MEMBER, KEYED_MEMBER = "internal.member_2", "internal.member_3"
WALK = "walk"
"""A relation: a call has a solution for each item of the array that the builtin gives."""
PRINT = "print"
"""It is written with any number of operands. The core form has one: an array of their sets of values."""
TYPE_NAMES = ("null", "boolean", "number", "string", "array", "object", "set")


class Signature(NamedTuple):
    params: tuple[Type, ...]
    result: Type


def _either(*types: Type) -> Type:
    return frozenset(types)


def _collection(member: Type) -> Type:
    return _either(ArrayOf((), member), SetOf(member))


_TABLE: list[tuple[str, tuple[Type, ...], Type]] = [
    (f"equal neq lt lte gt gte {MEMBER}", (ANY, ANY), BOOLEAN),
    (KEYED_MEMBER, (ANY, ANY, ANY), BOOLEAN),
    ("plus mul div rem", (NUMBER, NUMBER), NUMBER),
    ("minus", (_either(NUMBER, SET), _either(NUMBER, SET)), _either(NUMBER, SET)),
    ("and or", (SET, SET), SET),
    ("abs round ceil floor", (NUMBER,), NUMBER),
    ("count", (_either(STRING, ARRAY, OBJECT, SET),), NUMBER),
    ("sum product", (_collection(NUMBER),), NUMBER),
    ("max min", (_collection(ANY),), ANY),
    ("sort", (_collection(ANY),), ARRAY),
    ("numbers.range", (NUMBER, NUMBER), ArrayOf((), NUMBER)),
    ("concat", (STRING, _collection(STRING)), STRING),
    ("split", (STRING, STRING), ArrayOf((), STRING)),
    ("contains startswith endswith", (STRING, STRING), BOOLEAN),
    ("sprintf", (STRING, ARRAY), STRING),
    ("lower upper", (STRING,), STRING),
    ("trim", (STRING, STRING), STRING),
    ("substring", (STRING, NUMBER, NUMBER), STRING),
    ("indexof", (STRING, STRING), NUMBER),
    ("replace", (STRING, STRING, STRING), STRING),
    ("format_int", (NUMBER, NUMBER), STRING),
    ("to_number", (_either(NULL, BOOLEAN, NUMBER, STRING),), NUMBER),
    ("array.concat", (ARRAY, ARRAY), ARRAY),
    ("array.slice", (ARRAY, NUMBER, NUMBER), ARRAY),
    ("object.get", (OBJECT, ANY, ANY), ANY),
    ("object.keys", (OBJECT,), SET),
    ("object.union", (OBJECT, OBJECT), OBJECT),
    ("object.remove", (OBJECT, _either(ARRAY, OBJECT, SET)), OBJECT),
    ("union intersection", (SetOf(SET),), SET),
    ("type_name", (ANY,), STRING),
    (" ".join(f"is_{name}" for name in TYPE_NAMES), (ANY,), BOOLEAN),
]

_ONE, _TWO = (STRING,), (STRING, STRING)
_STRINGS, _NUMBERS = ArrayOf((), STRING), ArrayOf((), NUMBER)
_TEXTS = _either(STRING, _STRINGS, SetOf(STRING))
_COMPOSITE = _either(ARRAY, OBJECT, SET)
_PATH = _either(STRING, ARRAY)
_GRAPH = (ObjectOf((), ANY, _collection(ANY)), _collection(ANY))
_NETWORKS = _either(STRING, ArrayOf((), _PATH), SetOf(_PATH), ObjectOf((), STRING, _PATH))
_ZONED = ArrayOf((NUMBER, STRING), None)
_TIME = _either(NUMBER, _ZONED)

_LATER: dict[str, list[tuple[str, tuple[Type, ...], Type]]] = {
    "more-strings": [
        ("trim_left trim_right trim_prefix trim_suffix", _TWO, STRING),
        ("trim_space strings.reverse", _ONE, STRING),
        ("indexof_n", _TWO, _NUMBERS),
        ("strings.count", _TWO, NUMBER),
        ("strings.split_n", (STRING, STRING, NUMBER), _STRINGS),
        ("strings.any_prefix_match strings.any_suffix_match", (_TEXTS, _TEXTS), BOOLEAN),
        ("strings.replace_n", (ObjectOf((), STRING, STRING), STRING), STRING),
    ],
    "more-collections": [
        ("array.reverse array.flatten", (ARRAY,), ARRAY),
        ("numbers.range_step", (NUMBER, NUMBER, NUMBER), _NUMBERS),
        ("object.filter", (OBJECT, _COMPOSITE), OBJECT),
        ("object.subset", (_COMPOSITE, _COMPOSITE), BOOLEAN),
        ("object.union_n", (ArrayOf((), OBJECT),), OBJECT),
    ],
    "json-paths": [
        ("json.filter json.remove", (OBJECT, _collection(_PATH)), OBJECT),
        ("json.patch", (ANY, ArrayOf((), OBJECT)), ANY),
    ],
    "walk": [(WALK, (ANY,), ArrayOf((ARRAY, ANY), None))],
    "graphs": [("graph.reachable", _GRAPH, SET), ("graph.reachable_paths", _GRAPH, SetOf(ARRAY))],
    "bits": [
        ("bits.and bits.or bits.xor bits.lsh bits.rsh", (NUMBER, NUMBER), NUMBER),
        ("bits.negate", (NUMBER,), NUMBER),
    ],
    "regex": [
        ("regex.match regex.globs_match", _TWO, BOOLEAN),
        ("regex.is_valid", _ONE, BOOLEAN),
        ("regex.split", _TWO, _STRINGS),
        ("regex.replace", (STRING, STRING, STRING), STRING),
        ("regex.find_n", (STRING, STRING, NUMBER), _STRINGS),
        ("regex.find_all_string_submatch_n", (STRING, STRING, NUMBER), ArrayOf((), _STRINGS)),
        ("regex.template_match", (STRING, STRING, STRING, STRING), BOOLEAN),
    ],
    "globs": [
        ("glob.match", (STRING, _either(NULL, _STRINGS), STRING), BOOLEAN),
        ("glob.quote_meta", _ONE, STRING),
    ],
    "json-text": [
        ("json.marshal", (ANY,), STRING),
        ("json.marshal_with_options", (ANY, ObjectOf((), STRING, ANY)), STRING),
        ("json.unmarshal", _ONE, ANY),
        ("json.is_valid", _ONE, BOOLEAN),
    ],
    "yaml-text": [
        ("yaml.marshal", (ANY,), STRING),
        ("yaml.unmarshal", _ONE, ANY),
        ("yaml.is_valid", _ONE, BOOLEAN),
    ],
    "encodings": [
        (
            "base64.encode base64.decode base64url.encode base64url.encode_no_pad base64url.decode",
            _ONE,
            STRING,
        ),
        ("hex.encode hex.decode urlquery.encode urlquery.decode", _ONE, STRING),
        ("base64.is_valid", _ONE, BOOLEAN),
        ("urlquery.encode_object", (ObjectOf((), STRING, _TEXTS),), STRING),
        ("urlquery.decode_object", _ONE, ObjectOf((), STRING, _STRINGS)),
    ],
    "hashes": [
        ("crypto.md5 crypto.sha1 crypto.sha256", _ONE, STRING),
        ("crypto.hmac.md5 crypto.hmac.sha1 crypto.hmac.sha256 crypto.hmac.sha512", _TWO, STRING),
        ("crypto.hmac.equal", _TWO, BOOLEAN),
    ],
    "units": [("units.parse units.parse_bytes", _ONE, NUMBER)],
    "semver": [("semver.compare", _TWO, NUMBER), ("semver.is_valid", (ANY,), BOOLEAN)],
    "cidr": [
        ("net.cidr_contains net.cidr_intersects", _TWO, BOOLEAN),
        ("net.cidr_contains_matches", (_NETWORKS, _NETWORKS), SetOf(ArrayOf((ANY, ANY), None))),
        ("net.cidr_expand", _ONE, SetOf(STRING)),
        ("net.cidr_merge", (_collection(STRING),), SetOf(STRING)),
        ("net.cidr_is_valid", _ONE, BOOLEAN),
    ],
    "time": [
        ("time.parse_ns", _TWO, NUMBER),
        ("time.parse_rfc3339_ns time.parse_duration_ns", _ONE, NUMBER),
        ("time.format", (_either(NUMBER, _ZONED, ArrayOf((NUMBER, STRING, STRING), None)),), STRING),
        ("time.date time.clock", (_TIME,), ArrayOf((NUMBER,) * 3, None)),
        ("time.weekday", (_TIME,), STRING),
        ("time.add_date", (NUMBER,) * 4, NUMBER),
        ("time.diff", (_TIME, _TIME), ArrayOf((NUMBER,) * 6, None)),
    ],
    "print": [(PRINT, (ANY,), BOOLEAN), ("trace", _ONE, BOOLEAN)],
}

FAMILIES = {name: family for family, rows in _LATER.items() for names, _, _ in rows for name in names.split()}
"""The builtins that came after the first release, each with the feature that it belongs to."""
SIGNATURES = {
    name: Signature(params, result)
    for rows in (_TABLE, *_LATER.values())
    for names, params, result in rows
    for name in names.split()
}

_OTHER_NAMESPACES = (
    "array base64 base64url bits crypto glob graph graphql hex http internal io json net numbers object opa "
    "providers rand regex rego semver strings time units uri urlquery uuid yaml"
)


def is_out_of_scope(name: tuple[str, ...]) -> bool:
    """Whether OPA may have a builtin of this name. Ask only about names that are not in `SIGNATURES`."""
    return len(name) > 1 and name[0] in _OTHER_NAMESPACES.split()
