import signal
import threading

import pytest
from lisp_engine_runs import checked
from lisp_engines import read, run

from twinrun.builtin.lisp import LANGUAGE
from twinrun.generators.lisp import workloads
from twinrun.languages.context import Context
from twinrun.optimized.lisp import SWITCHES
from twinrun.optimized.lisp.native import runtime

COVERED = {
    "recursion": (workloads.fib(10), "55"),
    "tak": (workloads.tak(2), "3"),
    "loop over globals": (workloads.numeric_loop(10), "22.5"),
    "lists": (workloads.list_sums(2), "1.001e+06"),
    "template macros": (workloads.macro_loop(10), "5"),
    "mutual recursion": (
        "(set even (fn (n) (cond ((= n 0) 'yes) (#t (odd (- n 1))))))"
        "(set odd (fn (n) (cond ((= n 0) 'no) (#t (even (- n 1)))))) (even 9)",
        "no",
    ),
    "a local made in a loop": ("((fn (n) (while (> n 0) (set t (* n 2)) (set n (- n 1))) t) 3)", "2"),
    "captured variable": ("(set f (let (n 0) (fn () (set n (+ n 1)) n))) (f) (f) (f)", "3"),
    "function as argument": (
        "(set map (fn (f l) (cond (l (cons (f (car l)) (map f (cdr l))))))) (set sq (fn (x) (* x x)))"
        "((fn () (map sq (map car '((1) (2))))))",
        "(1 4)",
    ),
    "rest and missing": (
        "(set r 7) (set g (fn (a . r) r)) ((fn () (list (g) (g 1) (g 1 2))))",
        "(7 nil (2))",
    ),
    "composed closures": (
        "(set add (fn (n) (fn (x) (+ x n)))) (set o (fn (f g) (fn (x) (f (g x)))))((o (add 1) (add 20)) 300)",
        "321",
    ),
    "a frame for each pass": (
        "((fn (i l) (while (< i 2) (let (j i) (set l (cons (fn () j) l))) (set i (+ i 1)))"
        "  (list ((car l)) ((car (cdr l))))) 0 nil)",
        "(1 0)",
    ),
    "local functions": (
        "((fn (n) (set even (fn (k) (cond ((= k 0) n) (#t (odd (- k 1))))))"
        "  (set odd (fn (k) (set n (+ n 1)) (even (- k 1)))) (even 6)) 0)",
        "3",
    ),
    "a name before its binding": ("(set v 1) ((fn () (let (f (fn () v) a (f) v 2) (list a (f)))))", "(1 2)"),
    "apply": (
        "((fn (l) (list (apply + l) (apply car (list l)) (apply (fn (a . r) (setcar r a)) l) l)) (list 1 2))",
        "(3 1 1 (1 1))",
    ),
    "quasiquote": ("((fn (x) `(a (,x `(b ,,x)) . ,x)) 1)", "(a (1 (quasiquote (b (unquote 1)))) . 1)"),
    "type, = and print": (
        "((fn (p) (print (type p) (type 1) (type let) (type car))"
        "  (list (= p '(0 (2))) (= p '(0 2)))) '(-0 (2)))",
        "(#t nil)",
    ),
    "a macro with a helper, beside setcar": (
        "(set last (fn (l) (cond ((cdr l) (last (cdr l))) (#t (car l)))))"
        "(set m (macro all `(+ 1 ,(last all))))"
        "((fn (p) (setcar p (m a b 2)) p) (list 0))",
        "(3)",
    ),
    "two frames of one kind": (
        "(set make (fn (n) (list (fn () (set n (+ n 1))) (fn (g) (g) (+ n 0)))))"
        "(set a (make 0)) (set b (make 10)) (set f (car (cdr a))) (list (f (car b)) (f (car a)))",
        "(0 1)",
    ),
    "too few for apply": ("(set b 7) ((fn () (apply (fn (a b) b) '(1))))", "7"),
    "mutation": ("((fn (p) (setcdr p (setcar p 2)) p) (list 1))", "(2 . 2)"),
    "signed zero, subnormal": (
        "((fn (x) (list (* x 0) (/ 1e-308 1e10) (= 0 -0))) -1)",
        "(-0 9.99999e-319 #t)",
    ),
}

# `parse` is a builtin that machine code leaves to the interpreter.
OUT = '(parse "")'
MANY = " ".join(f"v{i} (+ {i} 1)" for i in range(20))
SLOW = f"(set g (fn (x) {OUT} (print x)))"
FALLING_BACK = {
    "overflow under operands": "(set g (fn (x) (* x x))) ((fn (x) (list (g 2) (g x) (g 3))) 1e200)",
    "overflow in a divisor": "((fn (x) (+ (/ 1 (+ (* x x) 2)) 1)) 1e200)",
    "overflow in the last test of a loop": "(let (a 1e200) (while (let () (set a (* a a)) (< a 0))) a)",
    "effects before": f"(set n 0) ((fn (p) (set n (+ n 1)) (setcar p n) (print p) {OUT} (set n 5)) (list 0))",
    "binding": f"{SLOW} ((fn () (let (a (+ 1 2) b (g a) c (+ a b)) c)))",
    "clause test": f"{SLOW} ((fn () (cond ((g nil) 1) ((g 2) 3))))",
    "loop test": f"{SLOW} (let (i 0) (while (g (< i 3)) (set i (+ i 1)) i))",
    "captured let": f"{SLOW} ((fn (a) (let (f (fn () (list a b c)) b (g 2) c 3) (set a 4) (f))) 1)",
    "new variable in a captured frame": (
        "(set v 0) (set m (macro () (print 1) '(set w 5)))"
        "(set f (fn (c) (set get (fn () (list v w))) (cond (c (m))) (get))) (print (f 1)) (f nil)"
    ),
    "quasiquote": f"{SLOW} ((fn (x) `(a (,x ,(g 1)) ,(g 2) . b)) 0)",
    "apply": f"{SLOW} ((fn () (apply (g list) (g (list 1 2)))))",
    "a local whose name the outer frame gets later": (
        "(set g (fn (n) (set h (fn (c) (cond (c (set r 1))) (set r n) r))"
        "  (set r (list (h 1) (h nil))) (list (h nil) r (h 1) r))) (list (g 2) (g 3) (g 4))"
    ),
    "improper list for apply": "((fn () (apply (fn all all) '(1 . 2))))",
    "error in a computed builtin": "((fn (f) (f 1 'a)) +)",
    "cycle in =": "(set c (fn (p) (setcdr p p))) ((fn (a b) (= a b)) (c (list 1)) (c (list 1)))",
    "cycle in print": "((fn (p) (print 1) (print (setcdr p p))) (list 1))",
    "operator set inside": "((fn (x) (set x (+ x 3)) (set + *) (+ x 3)) 2)",
    "type error in a chain": "(set g (fn (x) (+ x 1))) (set f (fn (x) (* 2 (g x)))) (f 1) (f 'a)",
    "variable never made": "((fn (c) (cond ((< c 0) (set t 1))) t) 1)",
    "inside an expansion": "(set m (macro (x) `(+ 1 ,x))) ((fn (v) (m (m v))) nil)",
    "running code": "(set c '(cons (+ 1 2) (setcar c 0))) (((macro () (list 'fn () c))))",
    "many variables": f"((fn () (let ({MANY}) {OUT} (list v0 v9 v19))))",
}

REBOUND = {
    "operator": "(set f (fn (x) (+ x 3))) (f 2) (set + *) (f 2)",
    "callee": "(set g (fn () 1)) (set f (fn () (g))) (f) (set g (fn () 2)) (f)",
    "truth": "(set f (fn () (cond ((< 1 2) 3)))) (f) (set #t nil) (f)",
    "shadowing": "(let (f (fn () (car '(1))) a (f) car cdr) (list a (f)))",
    "macro's ingredient": "(set k 1) (set m (macro () k)) (set f (fn () (+ (m) 0))) (f) (set k 2) (f)",
    "new global": "(set f (fn () (set t (+ 1 2)))) (f) (set t 0) (f) t",
    "code": "(set c '(+ 1 2)) (set f ((macro () (list 'fn () c)))) (f) (setcar c '-) (f)",
}


@pytest.mark.parametrize("name", COVERED)
def test_machine_code_finishes_without_falling_back(name):
    program, value = COVERED[name]
    outcome, fired = checked(program, "jit")
    assert outcome.value == value
    assert "native-code" in fired
    assert "fall-back" not in fired
    checked(program, "hot")


@pytest.mark.parametrize("name", FALLING_BACK)
def test_a_fall_back_is_exact(name):
    assert "fall-back" in checked(FALLING_BACK[name], "jit")[1]


@pytest.mark.parametrize("name", REBOUND)
def test_code_is_not_entered_once_an_assumption_fails(name):
    assert "stale-code" in checked(REBOUND[name], "jit")[1]


@pytest.mark.parametrize("switch", SWITCHES)
def test_a_switch_fires_only_when_it_is_on(switch):
    program = (
        f"(set f (fn (x) (list x))) (f (+ 1 2)) (f 1) (while (< (car (f 1)) 0)) {workloads.macro_loop(8)}"
    )
    program += "(let (i 0) (while (< i 5) (f i) (increase i)))"
    program += "(set g (fn (h x) (h (apply h `(,(type (+ (* x x) x)))))))"
    program += "((fn (i) (while (< i 5) (g (fn (x) x) i) (increase i))) 0)"
    program, tier = (workloads.fib(6), "hot") if switch == "recursion-inlining" else (program, "gc")
    assert switch in checked(program, tier)[1]
    assert switch not in checked(program, tier, without=[switch])[1]


def test_only_hot_code_is_compiled():
    assert "native-code" not in checked(workloads.fib(10), "auto")[1]
    assert "native-code" in checked(workloads.fib(16), "auto")[1]
    assert "native-code" not in checked(workloads.fib(16), "interpreter")[1]


def test_the_end_of_a_slice_changes_nothing(monkeypatch):
    monkeypatch.setattr(runtime, "SLICE", 7)
    for program in (workloads.fib(10), workloads.list_sums(1), workloads.macro_loop(50)):
        assert "fall-back" in checked(program, "jit")[1]
        checked(program, "hot")


def test_a_local_macro_and_a_local_special_form_are_compiled_once_seen():
    program = "(let (m (macro (x) `(* 2 ,x)) if cond i 1) (while (< i 999) (if (i (set i (m i))))) i)"
    fired = checked(program, "hot")[1]
    assert "native-code" in fired
    assert "fall-back" not in fired


@pytest.mark.parametrize("tier", ["jit", "hot"])
@pytest.mark.parametrize("fuel", range(20, 27))
def test_fuel_runs_out_at_the_same_place_in_calls_leaves_and_macros(tier, fuel):
    program = "(set id (fn (x) x)) (set m (macro (x) (id x)))"
    program += "(set f (fn (n) (m (id n)) (f (+ n 1)))) (while 1 (f 0))"
    assert checked(program, tier, fuel=fuel)[0].kind == "fuel"


def test_a_wrong_guess_has_the_code_compiled_again():
    program = "(set sum (fn (f) (let (i 0 s 0) (while (< i 9) (set s (+ s (f i))) (set i (+ i 1))) s))) (list"
    program += "".join(f" (sum (fn (x) (* x {n})))" for n in range(6)) + ")"
    assert {"call-guessing", "fall-back"} <= checked(program, "hot")[1]


def test_a_function_too_large_to_compile_whole_still_runs():
    outcome, fired = checked(f"((fn (n) {'(set n (+ n 1)) ' * 700} n) 0)", "jit")
    assert outcome.value == "700"
    assert "fall-back" in fired


@pytest.mark.parametrize("tier", ["auto", "interpreter", "jit", "hot", "gc"])
def test_what_never_ends_is_a_limit(tier):
    assert run("(while 1)", tier, fuel=10_000).kind == "fuel"
    assert run("(set f (fn (n) (+ 1 (f n)))) (f 0)", tier).kind == "depth"


def test_recursion_that_falls_back_at_every_level_does_not_use_the_c_stack():
    program = '(set f (fn (n) (cond ((> n 0) (parse "") (+ 1 (f (- n 1)))) (#t 0)))) (f 5000)'
    outcomes = []
    before = threading.stack_size(512 << 10)
    try:
        thread = threading.Thread(target=lambda: outcomes.append(run(program, "jit")))
        thread.start()
    finally:
        threading.stack_size(before)
    thread.join()
    assert outcomes[0].value == "5000"


@pytest.mark.parametrize("tier", ["jit", "auto"])
def test_an_interrupt_stops_machine_code(tier):
    case, context = read("(while 1)"), Context(tier=tier)

    def interrupt(number, frame):
        if "native-code" in context.fired:
            raise KeyboardInterrupt

    before = signal.signal(signal.SIGVTALRM, interrupt)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.05, 0.05)
    try:
        with pytest.raises(KeyboardInterrupt):
            LANGUAGE.optimized(case, context)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)
