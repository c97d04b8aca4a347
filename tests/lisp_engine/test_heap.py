import struct
import sys
from contextlib import closing

import pytest
from lisp_engine_runs import checked
from lisp_engines import read, run

from twinrun.generators.lisp import workloads
from twinrun.languages.source import Source
from twinrun.optimized.lisp import collection, words
from twinrun.optimized.lisp import heap as heap_module
from twinrun.optimized.lisp.heap import Heap
from twinrun.optimized.lisp.macro_caching import may_mutate


@pytest.mark.parametrize("number", [-0.0, 5e-324, -sys.float_info.max, float(words.NIL), float(words.PAIR)])
def test_a_cell_holds_a_double_as_its_own_bits_and_anything_else_as_a_nan(number):
    with closing(Heap()) as heap:
        pair = heap.cons(number, words.NIL)
        at = 2 * words.cell_index(pair)
        assert heap.bits[at] == struct.unpack("Q", struct.pack("d", number))[0]
        assert heap.numbers[at + 1] != heap.numbers[at + 1]
        assert (repr(heap.car(pair)), heap.cdr(pair)) == (repr(number), words.NIL)
        assert number not in (words.NIL, pair)


@pytest.fixture
def small_heap(monkeypatch):
    monkeypatch.setattr(collection, "_SMALLEST_HEAP", 1_000)
    monkeypatch.setattr(collection, "_MOST_FOR_ROOTS", 0)
    monkeypatch.setattr(collection, "MAX_CELLS", 4_000)
    monkeypatch.setattr(heap_module, "MAX_CELLS", 4_000)


@pytest.mark.parametrize("tier", ["interpreter", "jit"])
@pytest.mark.parametrize(
    "program",
    [
        workloads.short_lived_pairs(10_000),
        workloads.list_sums(6),
        "(let (i 0) (while (< i 5000) (set i ((let (j i) (fn () (+ j 1)))))) i)",
        "(let (i 0 p nil) (while (< i 5000) (set p (list i)) (setcdr p p) (set i (+ i 1))) i)",
    ],
    ids=["pairs", "lists", "closures", "cycles"],
)
def test_garbage_is_reclaimed(small_heap, program, tier):
    assert "collection" in checked(program, tier)[1]


@pytest.mark.parametrize("tier", ["interpreter", "jit", "auto"])
def test_a_full_heap_is_a_limit(small_heap, tier):
    outcome = run("(set l nil) (while 1 (set l (cons 0 l)))", tier)
    assert (outcome.status, outcome.kind) == ("limit", "memory")


def test_a_collection_under_deep_native_recursion_keeps_what_the_calls_hold(small_heap):
    program = (
        "(set b (fn (n) (cond ((> n 0) (cons (list n) (b (- n 1)))))))"
        "(list (= (b 400) (b 400)) (= (b 400) (b 400)) (car (b 400)))"
    )
    outcome, fired = checked(program, "jit")
    assert outcome.value == "(#t #t (400))"
    assert "collection" in fired
    assert "fall-back" not in fired


def test_a_loop_walks_a_stream_that_is_longer_than_the_heap(small_heap):
    program = (
        "(set from (fn (n) (let (rest nil) (cons n (fn ()"
        "  (cond (rest) (#t (set rest (from (+ n 1))))) rest)))))"
        "(let (s (from 0)) (while (< (car s) 900) (set s ((cdr s)))) (car s))"
    )
    assert checked(program, "hot")[0].value == "900"


def test_a_kept_pair_that_gets_out_starts_the_program_again_without_repeating_output():
    program = (
        "(set q quote) (set m (macro () `(q (1)))) (set f (fn () (m)))"
        "(print 'before) (setcar (f) 2) (print 'after) (f)"
    )
    outcome, _ = checked(program, "jit")
    assert (outcome.output, outcome.value) == ("before\nafter\n", "(1)")


def test_each_expansion_is_fresh_where_a_program_could_tell():
    program = "(set m (macro () `'(1))) (set f (fn () (m))) (setcar (f) 2) (f)"
    outcome, fired = checked(program, "jit")
    assert outcome.value == "(1)"
    assert "macro-caching" not in fired


@pytest.mark.parametrize(("library", "mutates"), [("(set a 1)", False), ("(set w setcdr)", True)])
def test_required_files_count_towards_what_a_program_can_do(tmp_path, library, mutates):
    (tmp_path / "library.lisp").write_text(library)
    case = read('(require "library.lisp")')
    beside = type(case)(case.forms, Source("", "main.lisp", tmp_path / "main.lisp"))
    assert may_mutate(beside) is mutates
