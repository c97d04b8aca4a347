"""Programs of a chosen size, as source text, for claims and benchmarks."""


def fib(n: int) -> str:
    return f"""(set fib (fn (n) (cond ((< n 2) n) (#t (+ (fib (- n 1)) (fib (- n 2)))))))
(fib {n})"""


def tak(n: int) -> str:
    """Takeuchi's function of 3n, 2n and n."""
    return f"""(set tak (fn (x y z)
  (cond ((< y x) (tak (tak (- x 1) y z) (tak (- y 1) z x) (tak (- z 1) x y)))
        (#t z))))
(tak {3 * n} {2 * n} {n})"""


def numeric_loop(n: int) -> str:
    """Adds up half of each number below n."""
    return f"""(set i 0)
(set sum 0)
(while (< i {n})
  (set sum (+ sum (* i 0.5)))
  (set i (+ i 1)))
sum"""


def list_sums(n: int) -> str:
    """Builds the list of 1 to 1,000 and adds it up, n times."""
    return f"""(set build (fn (n)
  (let (items nil)
    (while (> n 0) (set items (cons n items)) (set n (- n 1)))
    items)))
(set sum (fn (items)
  (let (total 0)
    (while items (set total (+ total (car items))) (set items (cdr items)))
    total)))
(let (round 0 total 0)
  (while (< round {n}) (set total (+ total (sum (build 1000)))) (set round (+ round 1)))
  total)"""


def short_lived_pairs(n: int) -> str:
    """Makes n pairs, each of which is garbage by the next pass."""
    return f"""(let (i 0 pair nil)
  (while (< i {n}) (set pair (cons i i)) (set i (+ (cdr pair) 1)))
  i)"""


def macro_loop(n: int) -> str:
    """Counts the numbers below n that are in its upper half, with control written as macros."""
    return f"""(set if (macro (test then else) `(cond (,test ,then) (#t ,else))))
(set increase (macro (name) `(set ,name (+ ,name 1))))
(let (i 0 count 0)
  (while (< i {n}) (if (< i {n / 2}) nil (increase count)) (increase i))
  count)"""


def short_lived_closures(n: int) -> str:
    """Makes n closures, each of which is called once."""
    return f"""(set successor (fn (n) (fn () (+ n 1))))
(let (i 0) (while (< i {n}) (set i ((successor i)))) i)"""


def computed_calls(n: int) -> str:
    """Counts to n, with a list of five different functions that take turns."""
    return f"""(set steps (list {"(fn (x) (+ x 1)) " * 5}))
(let (i 0 rest nil)
  (while (< i {n}) (set rest (cond ((cdr rest) (cdr rest)) (#t steps))) (set i ((car rest) i)))
  i)"""


def passed_function(n: int) -> str:
    """Adds up twice each number below n, with the doubling passed as an argument."""
    return f"""(set sum (fn (f n)
  (let (i 0 total 0)
    (while (< i n) (set total (+ total (f i))) (set i (+ i 1)))
    total)))
(sum (fn (x) (* x 2)) {n})"""


def applications(n: int) -> str:
    """Counts to n through `apply`."""
    return f"""(set add (fn (a . more) (+ a (car more))))
(let (i 0) (while (< i {n}) (set i (apply add (list i 1)))) i)"""


def quasiquotes(n: int) -> str:
    """Counts to n through a template."""
    return f"(let (i 0) (while (< i {n}) (set i (car (cdr `(next ,(+ i 1) after ,i))))) i)"


def structural_tests(n: int) -> str:
    """Counts to n, comparing two lists and asking for a type at each step."""
    return f"""(let (i 0)
  (while (< i {n}) (cond ((= (list (type i) i) (list 'number i)) (set i (+ i 1)))))
  i)"""


def polynomials(n: int) -> str:
    """Counts to n, working out a polynomial of the fifth degree at each step."""
    return f"""(let (i 0 y 0)
  (while (< i {n})
    (set y (+ (* (+ (* (+ (* (+ (* (+ (* 3 i) i) i) i) i) i) i) i) i) i))
    (set i (+ i 1)))
  i)"""


def nested_calls(n: int) -> str:
    """Counts to n, working out a distance with small functions at each step."""
    return f"""(set square (fn (x) (* x x)))
(set add (fn (a b) (+ a b)))
(set norm (fn (x y z) (add (square x) (add (square y) (square z)))))
(let (i 0 d 0) (while (< i {n}) (set d (norm i (add i 2) (add i 3))) (set i (add i 1))) i)"""
