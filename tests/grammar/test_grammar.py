from dataclasses import dataclass, field

import pytest

from twinrun.languages.grammar import Grammar, position
from twinrun.languages.nesting import MAX_NESTING
from twinrun.languages.source import Position, Rejected, Source


@dataclass(frozen=True)
class Call:
    name: str
    arguments: tuple
    at: Position = field(compare=False)


class Builder:
    def start(self, call):
        return call

    def call(self, name, *arguments):
        return Call(str(name), arguments, position(name))


CALLS = Grammar(
    r"""
    start: call
    call: (NAME | STRING) ("(" call ("," call)* ")")?
    NAME: /[a-z]+/
    STRING: /"[^"]*"/
    %ignore /\s+/
    """,
    Builder(),
    {"NAME": "a name", "STRING": "a name"},
)


def test_the_builder_gets_parts_and_positions():
    tree = CALLS.parse(Source("f(a,\n  b)", "calls"))
    assert [(call.name, str(call.at)) for call in tree.arguments] == [("a", "calls:1:3"), ("b", "calls:2:3")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("f(a b)", "calls:1:5: unexpected 'b'; expected '(', ')' or ','"),
        ("f(a,\n", "calls:1:5: unexpected end of input; expected a name"),
        ("", "calls:1:1: unexpected end of input; expected a name"),
        ("f(?)", "calls:1:3: unexpected '?'; expected a name"),
        ('f("a)', 'calls:1:3: this " is never closed, or what it encloses is malformed'),
    ],
)
def test_errors_say_where_and_what_was_expected(text, message):
    with pytest.raises(Rejected) as caught:
        CALLS.parse(Source(text, "calls"))
    assert str(caught.value).splitlines()[0] == message


def test_depth_is_limited_only_on_request():
    source = Source("f(" * 5000 + "a" + ")" * 5000)
    assert CALLS.parse(source).name == "f"
    with pytest.raises(Rejected, match="nested more than") as caught:
        CALLS.parse(source, limit_nesting=True)
    assert caught.value.position.offset == 2 * (MAX_NESTING + 1)
