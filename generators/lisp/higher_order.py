"""Functions as values, and numbers that compiled code is tempted to trust, in the notation of `templates`.

Each form is a call or a loop, so that a JIT compiles it wherever it stands.
"""

_ANY = """
 2 ((fn (j) (list (j ?any) (j 1 ?any ?anys))) (fn (v . w) (list v w)))
 1 ((fn (j) (j ?any ?anys)) (cond (?test cons) (?test type) (#t list)))
 1 ((fn (j) (j (print ?number))) (cond (?test quote) (#t list)))
 2 ((fn (xs) (apply (fn (v . w) (list w v)) xs)) (list ?any ?any ?anys))
 2 ((fn (a) `(s ,(set total a) (,(* a ?largest) ,?any+a) . t)) 3)
 2 ((fn (a) (list (* a ?largest) (+ a a) (/ 1 (+ (* a ?largest) 2)))) ?num)
 2 ((fn () (let (w 1 i 0) (while (< i 2) (set i (+ i 1)) (list (cond (w 1)) (set w))))))
 2 ((fn (v) (list (= (list v 1) (list v ?number)) (= (cons v 0) (cons v v)))) ?any)
 2 ((fn (a) ((fn () (set a ?num+a))) a) ?number)
 2 (let (j (fn (u) (u)) i 0) (while (< i 5) (set i (+ i 1)) (j (cond ((< i 4) (fn () i)) (#t (fn () ?any))))))
 1 (let (u quote m (macro () `(u (1))) j (fn () (m))) (setcar (j) ?num) (j))
"""

_NUMBER = """
 3 (let (j (fn () (scaled 1)) b (j)) (set scale (+ scale 1)) (- (j) b))
 3 (let (m (macro (e) (print e) e) j (fn () (m 1))) (+ (j) (j)))
 3 ((fn (a) (car `(,a ,(set total a) ,(* a ?largest)))) 3)
"""

_FAULT = """
 4 ((fn (v) (list (cdr v))) ?number)
 4 ((fn (j) (j 's)) car)
"""

HIGHER_ORDER = {"any": _ANY, "num": _NUMBER, "fault": _FAULT}
"""More rows for these kinds."""
