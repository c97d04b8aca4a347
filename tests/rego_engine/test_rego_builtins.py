"""The two sets of builtins share no code. They must agree to the digit, on more than policies would try."""

import random
from decimal import Decimal

import pytest

from twinrun.languages.outcome import Stop
from twinrun.languages.rego import library
from twinrun.languages.rego.notation import show_value
from twinrun.languages.rego.signatures import SIGNATURES
from twinrun.languages.rego.types import inhabits
from twinrun.languages.rego.values import FALSE, TRUE, UNDEFINED, Obj
from twinrun.optimized.rego.builtins import BUILTINS, checked
from twinrun.reference.rego import builtins as reference

STRINGS = ["", "a", "a,b", "ß", "İǆᾳ", "é😀\n\x7f", '"', "1", "-1.50", "+.5e2", "1e999", "Inf", "1_0", "٣"]


def number(draw):
    digits = draw.randrange(10 ** draw.choice([1, 1, 2, 7, 19, 21, 30]))
    near_power = 2 ** draw.choice([53, 63, 64, 65]) + draw.randint(-3, 3)
    sign = draw.choice([1, 1, -1])
    scaled = Decimal(f"{sign * digits}e{draw.choice([-30, -19, -6, -2, -1, -1, 0, 3])}")
    return draw.choice([sign * digits, sign * near_power, scaled, scaled, draw.choice([0, 1, 2, 8, 10, 16])])


def value(draw, depth=2):
    kind = draw.randrange(7 if depth else 4)
    if kind < 4:
        return [number(draw), number(draw), draw.choice(STRINGS), draw.choice([None, TRUE, FALSE])][kind]
    items = [value(draw, depth - 1) for _ in range(draw.randrange(4))]
    if kind == 6:
        return Obj({draw.choice(["a", "b", 1]): item for item in items})
    return tuple(items) if kind == 4 else frozenset(items)


def operand(draw, wanted):
    tries = (value(draw) for _ in range(30))
    return next((x for x in tries if inhabits(x, wanted) or draw.random() < 0.02), None)


def template(draw):
    parts = [
        ["%"],
        ["", "", "+", "-", "0", " ", "+0"],
        ["", "", "7"],
        ["", "", ".", ".2"],
        ["", "", "", "[2]"],
    ]
    return " ".join(
        "".join(map(draw.choice, [*parts, "vvsdqxXobcefgGt%"])) for _ in range(draw.randint(1, 2))
    )


def shown(function, *args):
    try:
        found = function(*args)
    except Stop as stop:
        return stop.status, stop.kind
    return found if found is UNDEFINED else show_value(found)


def test_every_builtin_is_there():
    assert BUILTINS.keys() == SIGNATURES.keys()


@pytest.mark.parametrize("name", [name for name in SIGNATURES if name not in library.NAMES])
def test_a_builtin_agrees_with_the_reference(name):
    draw = random.Random(name)
    for _ in range(3000 if name == "sprintf" else 120):
        args = [operand(draw, wanted) for wanted in SIGNATURES[name].params]
        if name == "sprintf":
            args = [template(draw), tuple([value(draw, 1) for _ in range(draw.randint(1, 2))])]
        elif name.startswith("numbers.range"):
            args = [draw.choice([-2, 0, 3, Decimal("2.0"), Decimal("0.5"), 2**64]) for _ in args]
        assert shown(checked(name, strict=True), *args) == shown(reference.call, name, args), args
