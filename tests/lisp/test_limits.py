import pytest
from lisp_engines import ENGINES, on_both_engines, on_every_engine, run

from twinrun.languages.lisp.limits import MAX_DEPTH
from twinrun.languages.nesting import MAX_NESTING

DESCEND = "(set f (fn (n) (cond ((> n 1) (+ 1 (f (- n 1)))) (#t 1))))"
# Collecting at every allocation takes time that is quadratic in what stays alive.
at_scale = pytest.mark.parametrize("engine", [engine for engine in ENGINES if "gc" not in engine])


@on_every_engine
@pytest.mark.parametrize(
    ("program", "fuel"),
    [
        ("(list (+ 1 2) (let (a 1) (cond (a a))))", 0),
        (f"{DESCEND} (f 7)", 7),
        ("(let (i 0) (while (< i 5) (set i (+ i 1))))", 5),
        ("(set m (macro (e) `(+ ,e 1))) (set f (fn () (m (m 1)))) (f) (f)", 6),
        ("(set f (fn (a) (print a))) (let (i 0) (while (< i 3) (apply f (list i)) (set i (+ i 1))))", 6),
    ],
)
def test_fuel_pays_for_calls_macro_uses_and_passes(program, fuel, engine):
    assert run(program, engine, fuel=fuel).internals.fuel_spent == fuel
    if fuel:
        assert run(program, engine, fuel=fuel - 1).kind == "fuel"


@at_scale
def test_recursion_goes_exactly_as_deep_as_the_limit(engine):
    outcome = run(f"{DESCEND} (print (f {MAX_DEPTH})) (f {MAX_DEPTH + 1})", engine)
    assert (outcome.output, outcome.status, outcome.kind) == (f"{MAX_DEPTH}\n", "limit", "depth")
    assert len(outcome.message) < 1000


@on_both_engines
def test_long_and_deep_structures_are_compared_printed_and_freed(engine):
    count = 20_000
    program = f"""
        (set i 0) (set long nil) (set copy nil) (set deep nil)
        (while (< i {count})
          (set long (cons 1 long)) (set copy (cons 1 copy)) (set deep (cons deep nil)) (set i (+ i 1)))
        (list (= long copy) (= deep (car deep)) long deep)"""
    outcome = run(program, engine, fuel=count)
    long, deep = f"({' '.join('1' * count)})", "(" * count + "nil" + ")" * count
    assert outcome.value == f"(#t nil {long} {deep})"
    assert outcome.internals.globals["copy"] == long


@on_every_engine
def test_forms_may_nest_as_deep_as_the_reader_allows(engine):
    depth = MAX_NESTING - 2
    assert run(f"((fn (a) {'(+ 1 ' * depth}a{')' * depth}))", engine).kind == "unbound"
    assert run(f"((fn (a) {'(+ 1 ' * depth}a{')' * depth}) 2)", engine).value == str(MAX_NESTING)
