"""Programs in files, as `twinrun eval` runs them."""

import pytest
from harness_tools import EXAMPLES, twinrun
from lisp_engines import LANGUAGE, on_both_engines, on_every_engine, run

from twinrun.languages.files import read_source
from twinrun.languages.source import Inputs

FAILING = """\
(set twice (macro (e) `(+ ,e ,e)))
(set inner (fn (a)
  (* 2 (car a))))
(set outer (fn (n)
  (cond ((> n 0) (outer (- n 1)))
        (#t (twice (inner n))))))
(print "before")
(outer 3)
"""


def run_file(path, engine):
    return run(LANGUAGE.parse(read_source(path), Inputs()), engine)


@on_every_engine
def test_an_error_gives_its_place_and_the_chain_of_calls(engine):
    assert run(FAILING, engine).message.splitlines() == [
        "test.lisp:3:8: car expects a pair",
        "      (* 2 (car a))))",
        "           ^",
        "  in inner, called at test.lisp:6:20",
        "  in macro twice, called at test.lisp:6:13",
        "  in outer, called at test.lisp:5:18 (3 times)",
        "  in outer, called at test.lisp:8:1",
    ]


@on_both_engines
def test_an_error_in_a_lone_symbol_or_an_expansion_has_a_place(engine):
    assert run("1\n  u", engine).message.startswith("test.lisp:2:3: unbound symbol: u\n")
    assert run("(list ((macro () (list 'car 1))))", engine).message.startswith("test.lisp:1:7: car expects")


@on_both_engines
def test_a_long_chain_is_cut_in_the_middle(engine):
    program = "(set f (fn (n) (cond ((> n 0) (g n)) (#t (error 1))))) (set g (fn (n) (f (- n 1)))) (f 50)"
    lines = run(program, engine).message.splitlines()
    assert (len(lines), lines[11], lines[-1]) == (
        20,
        "  ... 85 more calls",
        "  in f, called at test.lisp:1:85",
    )


@on_both_engines
def test_require_looks_beside_its_file_and_runs_each_once(engine, tmp_path):
    (folder := tmp_path / "my lib").mkdir()
    (folder / "a.lisp").write_text('(print \'a (require "b.lisp")) (set f (fn () (require "b.lisp"))) 1\n')
    (folder / "b.lisp").write_bytes('(print \'b (require "a.lisp"))\r\n"é"\r\n'.encode("utf-16"))
    main = tmp_path / "main.lisp"
    main.write_text('(let (f 0) (require "my lib/a.lisp")) (list (require "my lib/../my lib/a.lisp") (f))')
    outcome = run_file(main, engine)
    assert (outcome.output, outcome.value) == ("b nil\na é\n", "(1 é)")


@on_both_engines
@pytest.mark.parametrize(
    ("text", "said"), [("\n(car 1)", "2:1: car expects"), ("1 (", "1:3: unexpected EOF")]
)
def test_an_error_in_a_required_file_names_that_file(engine, text, said, tmp_path):
    (tmp_path / "bad.lisp").write_text(text)
    outcome = run('(require "bad.lisp")', engine)
    assert outcome.status == "error"
    assert f"bad.lisp:{said}" in outcome.message


@pytest.mark.parametrize(
    ("program", "status", "out", "err"),
    [
        ("(print 1) 2\n", 0, "1\n2\n", ""),
        ("", 0, "", ""),
        ("(print 1) (exit) 2", 0, "1\n", ""),
        ("(print 1) (exit 3.9) 2", 3, "1\n", ""),
        ("(print 1) (error 'no)", 1, "1\n", "error: p.lisp:1:11: no"),
        ("(print 1) (", 2, "", "p.lisp:1:11: unexpected EOF while reading list"),
    ],
)
def test_eval_prints_and_exits_as_the_original_does(program, status, out, err, tmp_path):
    (tmp_path / "p.lisp").write_text(program)
    ran = twinrun(tmp_path, "eval", "p.lisp")
    assert (ran.status, ran.out, ran.err.partition("\n")[0]) == (status, out, err)


@on_both_engines
@pytest.mark.parametrize(
    ("name", "result"),
    [("fib", "6765"), ("queens", "(4 (5 3 1 6 4 2))"), ("derivative", "(+ (* 3 (+ x x)) 2)")],
)
def test_the_example_programs(name, result, engine):
    assert run_file(EXAMPLES / "programs" / f"{name}.lisp", engine).value == result
