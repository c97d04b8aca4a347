import subprocess
import sys
from pathlib import Path

import pytest
from unify_while_cases import read

import twinrun
from twinrun.builtin.while_ import LANGUAGE
from twinrun.languages.context import Context
from twinrun.optimized.while_.pipeline import transform
from twinrun.whilelang import (
    Assign,
    Bool,
    Case,
    Const,
    Mul,
    Skip,
    Sub,
    While,
    check_transformation,
    parse,
    rewrite,
    sequence,
    show,
)


@pytest.mark.parametrize(
    ("switch", "before", "after"),
    [
        ("constant-folding", "r = (1 + 2) * k", "r = 3 * k"),
        ("constant-folding", "r = x - (0 * 6 + y)", "r = x - (0 + y)"),
        ("constant-folding", "while (!(1 < 2) && true) do { skip }", "while (false) do { skip }"),
        ("identities", "r = (0 + a) * (b + 0) - 0", "r = a * b"),
        ("identities", "r = 0 * a + b * 0; s = x * 2; t = (x + y) * 2", "r = 0; s = x + x; t = (x + y) * 2"),
        ("skip-removal", "skip; x = 1; if (x < 1) then { skip; skip } else { skip }", "x = 1"),
        ("constant-propagation", "x = 1; y = x + z; x = z; y = x", "x = 1; y = 1 + z; x = z; y = x"),
        ("constant-propagation", "if (true) then { x = 1 } else { x = 2 }; y = x", "x = 1; y = 1"),
        ("constant-propagation", "while (false) do { x = 1 }", "skip"),
        (
            "constant-propagation",
            "if (c < 0) then { x = 1; y = 1 } else { x = 1; y = 2 }; z = x + y",
            "if (c < 0) then { x = 1; y = 1 } else { x = 1; y = 2 }; z = 1 + y",
        ),
        (
            "hoisting",
            "while (i < n * n) do { i = i + t1 * (n * n) }",
            "t2 = n * n; t3 = t1 * t2; while (i < t2) do { i = i + t3 }",
        ),
    ],
)
def test_each_switch_alone(switch, before, after):
    context = Context(frozenset(LANGUAGE.switches) - {switch})
    assert LANGUAGE.views["transformed"](read(LANGUAGE, before), context) == f"{show(parse(after))}\n"
    assert context.fired == {switch}


def test_no_name_from_the_program_reaches_python():
    source = LANGUAGE.views["python"](read(LANGUAGE, "__import__ = exec + 1"), Context())
    assert "v0 = v1 + " in source
    assert "import" not in source


def check(transformation, examples=300, **options):
    return check_transformation(transformation, examples=examples, seed=1, **options)


def test_a_sound_transformation_may_add_temporaries():
    assert check(lambda program: transform(Case(program), Context())) is None


def swap_differences(program):
    return rewrite(program, lambda node: Sub(node.right, node.left) if isinstance(node, Sub) else node)


def test_the_smallest_counterexample_is_found():
    found = check(swap_differences)
    assert isinstance(found.program, Assign) and len(show(found.program)) == len("a = 0 - 1")
    assert found.transformed == swap_differences(found.program)
    assert "becomes" in str(found)


def test_a_counterexample_has_the_state_that_it_needs():
    def drop_products(program):
        return rewrite(program, lambda node: Const(0) if isinstance(node, Mul) else node)

    found = check(drop_products, features=["multiplication", "input"])
    before, after = (
        twinrun.evaluate("while", LANGUAGE.show(Case(program, found.state)))
        for program in (found.program, found.transformed)
    )
    assert before != after


def test_features_narrow_the_programs():
    assert check(swap_differences, 100, features=["addition", "while"]) is None


@pytest.mark.parametrize(
    ("transformation", "difference"),
    [
        (lambda program: sequence(program, While(Bool(True), Skip())), "does not end"),
        (lambda program: None, "expected a command, got None"),
        (lambda program: Assign("x", Const(0.5)), "Const(value=0.5) holds a value"),
        (lambda program: 1 // 0, "ZeroDivisionError"),
    ],
)
def test_a_transformation_that_fails_has_a_counterexample(transformation, difference):
    assert difference in check(transformation, 20).difference


def test_the_example_catches_only_the_hasty_transformation():
    example = Path(__file__).parents[2] / "examples" / "while_transformation.py"
    output = subprocess.run([sys.executable, example], capture_output=True, text=True, check=True).stdout
    hasty, careful = output.split("--- careful")
    assert "becomes" in hasty
    assert careful.strip() == "no difference found"
