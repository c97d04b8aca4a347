import random
from decimal import Decimal

import pytest

from twinrun.languages.document_files import parse_document, read_document
from twinrun.languages.nesting import MAX_NESTING
from twinrun.languages.source import Rejected, Source

BOMB = "a0: &a0 [1, 1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40))


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("a.json", '{"a": [18446744073709551617, 0.1, true]}', {"a": [2**64 + 1, Decimal("0.1"), True]}),
        ("a.json", '[{"a": 1}, {"a": "\\ud83d\\ude00 NaN ["}]', [{"a": 1}, {"a": "😀 NaN ["}]),
        ("a.YML", "[no, on, 2024-01-01, 1:30, '1', ~]", ["no", "on", "2024-01-01", "1:30", "1", None]),
        ("a.yaml", "1: 1e3\ntrue: 0x10\nc: !!str 5", {"1": Decimal(1000), "true": 16, "c": "5"}),
        ("a.yaml", "- &a {x: 1, y: 2}\n- {y: 3, <<: *a}", [{"x": 1, "y": 2}, {"x": 1, "y": 3}]),
        ("stdin", "a: 1", {"a": 1}),
    ],
)
def test_reads(name, text, expected):
    assert repr(parse_document(Source(text, name))) == repr(expected).replace("'1000'", "'1E+3'")


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.json", '{"a": 1,\n "\\u0061": 2}', '2:2: the key "a" occurs twice'),
        ("a.json", "[1, NaN]", "1:5: invalid JSON"),
        ("a.json", "[1 2]", "1:4: invalid JSON"),
        ("a.json", "", "1:1: invalid JSON: the document is empty"),
        ("a.json", "[1e999999999]", "1:2: a number's digits"),
        ("a.json", '"\\ud800"', "surrogate"),
        ("a.json", "[" * 100_000, "1:501: this is nested"),
        ("a.yaml", "[" * 600 + "]" * 600, "1:501: this is nested"),
        ("a.yaml", "é: 1\né: 2", '2:1: the key "é" occurs twice'),
        ("a.yaml", "a: 010", "1:4: 010 may be octal"),
        ("a.yaml", "a: .inf", "not a finite number"),
        ("a.yaml", "a: 1\n---\nb: 2", "2:1: a second YAML document"),
        ("a.yaml", "a: &a [*a]", "1:8: no complete value"),
        ("a.yaml", "a: !!binary aGk=", "the tag !!binary"),
        ("a.yaml", "a: \x01", "1:4: invalid YAML"),
        ("a.yaml", BOMB, "aliases expand"),
    ],
    ids=lambda value: value[:20],
)
def test_refuses(name, text, message):
    with pytest.raises(Rejected, match=message):
        parse_document(Source(text, name))


@pytest.mark.parametrize("name", ["deep.json", "deep.yaml"])
def test_reads_a_utf16_file_at_the_nesting_limit(tmp_path, name):
    (tmp_path / name).write_text("[" * MAX_NESTING + "7" + "]" * MAX_NESTING, encoding="utf-16")
    document = read_document(tmp_path / name)
    for _ in range(MAX_NESTING):
        (document,) = document
    assert document == 7


@pytest.mark.parametrize("name", ["a.json", "a.yaml"])
def test_damage_gives_a_document_or_a_position(name):
    text = '{"a": [1, -2.5e3, "x\\n\\u00e9"], "b": {"c": null, "d": true}}'
    chance = random.Random(0)
    for _ in range(1000):
        at = chance.randrange(len(text))
        damaged = text[:at] + chance.choice('"\\[]{}:,&*!-e.\n\0é%|') + text[at + chance.randrange(3) :]
        try:
            parse_document(Source(damaged, name))
        except Rejected as error:
            assert error.position is not None
