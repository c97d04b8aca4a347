"""The well-behaved forms of each kind, in the notation of `templates`."""

_NUMBER = """
14 (+ ?num ?num)
10 (- ?num ?num)
12 (* ?num ?num)
 6 (/ ?num ?nonzero)
 1 (/ ?num ?num)
 1 (let (a ?num) (cond ((= a 0) a) (#t (/ ?num a))))
 1 (let (a ?num) (- (+ a ?num) a))
 1 (+ (* ?num ?num) ?num)
 1 (* ?num 0)
 1 (+ ?num 0)
 1 (- 0 ?num)
 1 (let (a ?num) (* a a))
 3 (+ ?num (* (* ?nonzero 1e200) 1e200))
 1 (let (a ?num) (- (+ 1e308 1e308) a))
 1 (let (a ?num) (+ a (- -1e308 1e308)))
 1 (- (/ ?nonzero 5e-324) ?num)
 3 (let (a ?largest) (?operator (* a 1) ?nudge))
 1 (let (a ?largest) (?operator ?nudge (+ a 0)))
 1 (let (a ?largest) (/ (- a 0) ?nudge))
 1 (let (a ?largest) (/ ?num (+ (+ a a) 1)))
 1 (let (a ?largest b (* a 2)) ?effects+b (+ (* b ?num) b))
 2 (let (u (cond (?test ?num))) (cond (u (* u 2))) (cond (u (+ u 1)) (#t 0)))
 1 (let (u ?num) (< u 1) (cond (?test (set u nil))) (cond (u 1) (#t 0)))
20 ?call
 4 (offset ?num) ; argument-counts shadowing
 9 (cond (?test ?effects ?num) (#t ?num))
 2 (cond (?test ?num) (?test ?effects ?num) (1 ?num))
 5 (let (a ?num) ?effects+a ?num+a)
 2 (let (a ?num b ?num+a) ?effects+a+b ?num+a+b)
 1 (let (a ?num b ?num+a a ?num+a+b) ?num+a+b)
 2 (let (xs ?list) ?effects+xs ?num+xs)
 2 (let (p ?pair) ?effects+p (+ ?num+p (car p)))
 1 (let (v ?any) ?effects+v ?num+v)
 2 (let () ?effect ?num)
 2 (let () (set c ?num) ?effects+c ?num+c)
 1 (let (total ?num) ?effects+total ?num+total) ; shadowing
 2 (+ @num (let () (set @num ?num) @num))
 3 (let (i 0 b ?num) (while (< i ?passes) (set b ?num+i+b) ?effects+i+b (set i (+ i 1))) b)
 1 (let (i 2) (while (> i 0) (set i (- i 1)) ?num+i))
 1 (let (i 0) (while (<= i 1) (set c ?num+i) (set i (+ i 1))) c)
 2 (let (i 0 b 0) (while (let () ?effect+i (< i ?passes)) (set i (+ i 1)) (set b ?num+i+b)) b)
 5 (car ?pair)
 1 (car (cdr (cons ?any ?pair)))
 1 (cdr (cons ?any ?num))
 1 (let (xs ?list) (cond (xs (car xs)) (#t ?num)))
 2 (let (walk ?list b 0) (while walk (set b (+ (car walk) ?num+b)) (set walk (cdr walk))) b)
 2 (sum ?list)
 1 (length ?list)
 2 (setcar ?pair ?num)
 4 (let (p (boxed ?number)) (setcar p (+ (car p) 1)))
 1 (let (p '(?number)) (setcar p (+ (car p) 1)))
 3 (print ?num)
 1 (print ?any ?num)
 1 (let (v ?any) (cond ((= (type v) 'number) (+ v ?num)) (#t ?num)))
 5 (?fn ?num)
 2 (let (k ?fn) ?effects+k (+ (k ?num+k) (k ?num)))
 3 (let (k (keeper (list ?num))) (+ (car (list ?num 0)) (k ?num)))
 1 (let (a ?num k (fn (x) (set a ?num+a+x) a)) (+ a (+ (k ?num) a)))
 1 (let (j (fn () b) b ?num) (set b ?num+b) (j))
 1 (let (j (fn () @num)) (let (@num ?num) (+ (j) @num))) ; shadowing
 1 (let (j (fn () c)) (set c ?num) (j))
 1 (let (j (fn () (+ total 1)) b (j) total ?num) (- b (j))) ; shadowing
 1 (let (j (fn (x) (* x 3)) b (j 2) * +) (- b (j 2)))
 1 (let (j (fn (y total) (fn () (+ y total)))) (- ((j 1 ?num)) ((j 2)))) ; shadowing argument-counts
 1 (let (k (adder ?num)) (- ((compose k k) ?num) ((compose k (adder ?num)) 1)))
 1 (let (k (adder ?num)) (- ((compose k (adder ?num)) 1) ((compose k k) ?num)))
 1 (let (one (account ?num) two (account 1)) (- (both (car one) (cdr two)) (both (car one) (cdr one))))
 1 (let (one (account ?num) two (account 1)) (- (both (car one) (cdr one)) (both (car one) (cdr two))))
 1 (let (j (fn (i) (cond ((> i 0) (+ ?num+i (j (- i 1)))) (#t 0)))) (j 2)) ; recursion
 1 (apply ?operator (list ?num ?num))
 1 (apply ?fn ?pair)
 1 ((cond (?test +) (#t *)) ?num ?num)
 1 (let (op ?operator) (op ?num ?num))
 1 (combine ?operator ?num ?num)
 1 (let (?rebinding) ?num)
 1 (let (+ *) (+ @num ?number))
 1 (let (choose cond) (choose (?test ?num) (#t ?num)))
 1 (parse ?numeral)
 1 (unquote ?num)
 1 '?number
 3 (if ?test ?num ?num)
 2 (twice ?num)
 1 (square ?num)
 1 (do ?effects ?num)
 1 (with a ?num ?num+a)
 1 (tick)
 3 (using twice ?num)
 2 (using negated ?num)
 1 (using ?fn ?num)
 1 (let (m twice) (m ?num))
 1 (last ?effects ?num)
 1 (swapped (- ?num ?num))
 1 (scaled ?num)
 1 (negated ?num)
 1 (difference ?num ?num)
 1 (unrolled 2 ?num)
 1 (let (m (macro (e) (list + e 1))) (m ?num))
 1 (let (a ?num) ((macro () a)))
 1 (let (a ?num) (+ (plus-a ?num) a))
 1 (let () (define c ?num) ?num+c)
"""

_PAIR = """
10 (cons ?num ?list)
 3 (cons ?num (cons ?num ?list))
 4 (list ?num ?numbers)
 8 ?call
 2 (cond (?test ?pair) (#t ?effects ?pair))
 3 (let (p ?pair) ?effects+p (cons ?num+p p))
 2 (let (p ?pair xs ?list+p) (cons (car p) xs))
 2 (let (p ?pair) ?effect+p p)
 1 (car (cons ?pair ?any))
 2 '(?number ?number)
 1 `(?number ,?num ,?num)
 1 `(,?num . ,?list)
 1 (print ?pair)
 1 (apply list ?pair)
 1 (apply cons (list ?num ?list))
 1 ((fn xs ?effects xs) ?num ?num)
 1 (if ?test ?pair ?pair)
"""

_LIST = """
12 ?pair
 6 ?call
 3 (cdr ?list)
 1 (cdr (cdr ?list))
 2 (cond (?test ?list))
 3 (let (i 0 xs ?list) (while (< i ?passes) (set xs (cons ?num+i xs)) (set i (+ i 1))) xs)
 1 (let (walk ?list ys nil) (while walk (set ys (cons (car walk) ys)) (set walk (cdr walk))) ys)
 1 (let (xs ?list) ?effect+xs xs)
 2 (range ?passes)
 1 (append ?list ?list)
 1 (map ?fn ?list)
"""

_TEST = """
 6 (< ?num ?num)
 4 (> ?num ?num)
 4 (<= ?num ?num)
 4 (>= ?num ?num)
 5 (= ?num ?num)
 2 (?comparison @num @num)
 1 (?comparison (* ?num 0) 0)
 2 (= ?any ?any)
 1 (= ?list ?list)
 1 (= ?list nil)
 1 (let (v ?any) (= v v))
 1 (let (v ?any) (= (list v ?number) (list v ?number)))
 1 (let (v ?any) (= (cons v ?constant) (cons ?constant v)))
 1 (= (type ?any) (type ?any))
 1 (cond (?test ?test))
 1 (cond (?test nil) (#t #t))
 1 (either ?test ?test)
 2 ?list
 3 ?any
"""

_ANY = """
 8 ?num
 4 ?list
 5 ?test
 8 ?call
 6 ?quirk
 3 ?effect
 6 (cons ?any ?any)
 4 (list ?any ?anys)
 1 (car ?list)
 1 (cdr (cons ?any ?any))
 3 (cond (?test ?any) (?test ?effects))
 2 (let (v ?any) ?effects+v (list v ?any+v))
 2 (let (v (cons ?any ?any)) ?effect+v (cons ?any+v v))
 1 (let (v (cons 0 0)) (setcar v ?any) (setcdr v ?any) v)
 1 (let (i 0 w nil) (while (< i ?passes) (set w (cons w ?any+i)) (set i (+ i 1))) w)
 2 (let (i ?passes) (while (> i 0) (set i (- i 1)) ?any+i))
 1 (let (i 0 w ?any) (while (< i ?passes) (set w ?any+i+w) (set i (+ i 1))) w)
 1 (let (i 0 ks nil) (while (< i 2) (set ks (let (v ?any+i) (cons (fn () v) ks))) (set i (+ i 1))) ((car ks)))
 4 (let (j (let (v (list ?any)) (fn () v))) ?effects (list (list ?any) (j)))
 1 ?fn
 2 (type ?any)
 2 (print ?anys)
 2 `(?constant ,?any (,?any) . ,?any)
 1 (parse ?source)
 1 (when ?test ?effects ?any)
 1 (quoted ?any)
 1 (list (using list ?num) (using quote ?num))
 1 (boxed ?constant)
 1 (if ?test ?any)
 1 (let (i 0) (while (let () ?effect+i (< i ?passes)) (set i (+ i 1)) ?any+i))
"""

_EFFECT = """
10 (set @num ?num)
 4 (set @num (+ @num ?num))
 4 (set total (+ total 1))
 3 (set @any ?any)
 2 (set @list ?list)
 3 (set @list (cons ?num @list))
 1 (set @pair ?pair)
 1 (set @fn ?fn) ; redefinition
 5 (print ?any)
 3 (setcar @pair ?num)
 1 (setcdr @pair (list ?numbers))
 1 (setcdr ?pair nil)
 1 (let () (setcdr (cdr ring) ring) nil)
 2 (list ?any ?any)
 4 ?call
 4 (cond (?test ?effect ?effects))
 1 (cond (?test ?upset))
 3 (let (i 0) (while (< i ?passes) ?effect+i (set i (+ i 1))))
 1 (increment @num)
 1 (swap @num total)
 1 (repeat ?passes ?effect)
 1 (when ?test ?effect)
"""

_FUNCTION = """
 6 (fn (x) ?effects+x ?num+x)
 3 (let (b ?num) (fn (x) (set b (+ b x)) ?num+x+b))
 2 (let (p ?pair) (fn (x) (+ (car p) ?num+x+p)))
 2 (adder ?num)
 2 (keeper ?pair)
 1 (compose ?fn ?fn)
 1 (cond (?test ?fn) (#t ?fn))
 1 (car (list ?fn))
 2 ?call
 1 print
"""

_RECURSIVE_NUMBER = """
 3 (+ ?num ?again)
 2 (- ?again ?num)
 1 (* ?again ?num)
 2 (+ ?again ?again)
 2 ?again
 2 (let (a ?again) ?effects+a ?num+a)
 2 (let (p ?pair) (+ ?again (car p)))
 1 (cond (?test ?again) (#t ?num))
 1 (twice ?again)
"""

_RECURSIVE_LIST = """
 4 (cons ?num ?again)
 1 ?again
 2 (let (xs ?again) ?effects+xs (cons ?num+xs xs))
 1 (let (p ?pair) ?again p)
"""

_RECURSIVE_ANY = """
 2 (cons ?again ?again)
 2 (list ?any ?again ?any)
 1 ?again
 1 (let (v ?any) (list ?again v))
"""

# On either side of the operands that only just make the largest number overflow.
_NUDGE = """
 1 0x1p970
 1 -0x1p970
 1 0x1p969
 1 1
 1 2
 1 -2
 1 0x1.0000000000001p0
 1 0x1.fffffffffffffp-1
"""

GRAMMAR = {
    "num": _NUMBER,
    "pair": _PAIR,
    "list": _LIST,
    "test": _TEST,
    "any": _ANY,
    "effect": _EFFECT,
    "fn": _FUNCTION,
    "recursive-num": _RECURSIVE_NUMBER,
    "recursive-pair": _RECURSIVE_LIST,
    "recursive-list": _RECURSIVE_LIST,
    "recursive-any": _RECURSIVE_ANY,
    "operator": "1 +\n1 -\n1 *",
    "comparison": "1 <=\n1 >=\n1 <\n1 >\n1 =",
    "largest": "1 1.7976931348623157e308\n1 -1.7976931348623157e308",
    "nudge": _NUDGE,
    "passes": "2 2\n3 3\n1 1\n1 0",
}
