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
    SetOf,
    Type,
)

MEMBER, KEYED_MEMBER = "internal.member_2", "internal.member_3"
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

SIGNATURES = {name: Signature(params, result) for names, params, result in _TABLE for name in names.split()}

_OTHER_NAMES = "indexof_n print trace trim_left trim_prefix trim_right trim_space trim_suffix walk"
_OTHER_NAMESPACES = (
    "array base64 base64url bits crypto glob graph graphql hex http internal io json net numbers object opa "
    "providers rand regex rego semver strings time units uri urlquery uuid yaml"
)


def is_out_of_scope(name: tuple[str, ...]) -> bool:
    """Whether OPA may have a builtin of this name. Ask only about names that are not in `SIGNATURES`."""
    return name[0] in (_OTHER_NAMESPACES if name[1:] else _OTHER_NAMES).split()
