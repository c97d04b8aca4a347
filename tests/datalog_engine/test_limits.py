"""Endless, huge and long programs, in every back end."""

import gc
import pickle
import signal

import pytest
from datalog_engine_runs import TIERS, answer, declared, run

from twinrun.optimized.datalog import limits
from twinrun.optimized.datalog.native.memory import Block

COUNTING = declared("o(0). o(x + 1) :- o(x).", o=1)
SPINNING = declared("o(x) :- x = range(0, 2147483647), y = range(0, 2147483647), x * y = -1, x < 0.", o=1)


def ending(source, **settings):
    outcome, _ = run(source, **settings)
    return outcome.status, outcome.kind


@pytest.mark.parametrize("tier", TIERS)
@pytest.mark.parametrize("source", [COUNTING, SPINNING], ids=["rows", "no rows"])
def test_fuel_runs_out(source, tier):
    assert ending(source, tier=tier, fuel=1000) == ("limit", "rows")


@pytest.mark.parametrize("source", [COUNTING, declared("o(range(0, 2147483647)).", o=1)])
@pytest.mark.parametrize("without", [[], ["bitmaps"], ["native"]])
def test_the_row_limit(source, without, monkeypatch):
    monkeypatch.setattr(limits, "MAX_PYTHON_ROWS", 5000 if without == ["native"] else 10**6)
    monkeypatch.setattr(limits, "MAX_NATIVE_ROWS", 200_000)
    monkeypatch.setattr(limits, "_CHECK_INTERVAL", 1000)
    assert ending(source, without=without) == ("limit", "rows")


@pytest.mark.parametrize(("rows", "status"), [(1000, "ok"), (1001, "limit")])
def test_the_row_limit_is_exact_in_machine_code(rows, status, monkeypatch):
    monkeypatch.setattr(limits, "MAX_NATIVE_ROWS", 1000)
    assert ending(declared(f"o(range(0, {rows})).", o=1), tier="native")[0] == status


def test_the_memory_limit(monkeypatch):
    monkeypatch.setattr(limits, "MAX_NATIVE_BYTES", 1 << 20)
    assert ending(COUNTING) == ("limit", "memory")


def test_an_endless_symbol():
    source = '.decl o(x: symbol) .output o o("a"). o(cat(x, x)) :- o(x).'
    assert ending(source) == ending(source, tier="compiled") == ("limit", "symbol")


def test_ctrl_c_reaches_machine_code():
    def interrupt(number, frame):
        while frame and not frame.f_code.co_filename.endswith("gauge.py"):
            frame = frame.f_back
        if frame:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
            raise KeyboardInterrupt

    before = signal.signal(signal.SIGVTALRM, interrupt)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.01, 0.01)
    try:
        with pytest.raises(KeyboardInterrupt):
            run(SPINNING, tier="native")
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)


def test_memory_is_given_back_without_a_collection():
    gc.collect()
    gc.disable()
    try:
        answer(declared("e(1, 2). o(x, y) :- e(x, y). o(x, z) :- o(x, y), e(y, z).", e=2, o=2), tier="native")
        assert not [thing for thing in gc.get_objects() if type(thing) is Block]
    finally:
        gc.enable()


def nested_counts(depth):
    body = "e(_, _)"
    for level in range(depth):
        body = f"e(x{level}, _), 0 < count : {{ {body} }}"
    return f"o(1) :- {body}."


LARGE = {
    "long body": "o(x0) :- " + ", ".join(f"e(x{i}, x{i + 1})" for i in range(300)) + ".",
    "deep term": "o(" + "1 * (" * 200 + "x" + ")" * 200 + ") :- e(x, _).",
    "nested aggregates": nested_counts(40),
    "wide row": f".decl w({', '.join(f'c{i}: number' for i in range(100))})\n"
    f"w({', '.join('x' * 100)}) :- e(x, _). w({', '.join('y' * 100)}) :- w(y{', _' * 99})."
    f"o(x) :- w(1{', x' * 99}).",
}


@pytest.mark.parametrize("tier", ["auto", "compiled", "native"])
@pytest.mark.parametrize("name", LARGE)
def test_large_rules(name, tier):
    assert answer(declared(f"e(1, 1).\n{LARGE[name]}", e=2, o=1), tier=tier) == {"o": [[1]]}


def test_a_long_chain_of_relations():
    names = [f"r{i}" for i in range(2000)]
    rules = [f"r{i + 1}(x) :- r{i}(x){', x > 0' * (i % 3 == 0)}." for i in range(1999)]
    source = declared(f"r0(1). {' '.join(rules)} o(1) :- r1999(1).", o=1, **dict.fromkeys(names, 1))
    assert answer(source) == {"o": [[1]]}


def test_packed_rows_print_and_pickle_as_their_tuples():
    numbers = [sign * (10**power + step) for power in range(10) for step in (-1, 0) for sign in (1, -1)]
    source = (
        ".decl n(x: number) .decl w(x: symbol) .decl o(x: number, y: symbol, z: number) .output o\n"
        + "".join(f"n({n})." for n in (*numbers, 2147483647, -2147483648))
        + f'w(""). w("é😀"). w("{"long" * 9000}"). o(x, y, x / 7) :- n(x), w(y).'
    )
    rows = run(source, tier="native")[0].value["o"]
    chunks = list(rows.chunks())
    assert len(chunks) > 1
    assert "".join(chunks) == "".join(f"{x}\t{y}\t{z}\n" for x, y, z in rows)
    assert pickle.loads(pickle.dumps(rows)) == list(rows)
