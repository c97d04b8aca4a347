"""Forms at the edges of the language, in the notation of `templates`."""

_CONSTANT = r"""
 6 nil
 4 ?number
 2 #t
 2 "s"
 1 ""
 1 "two words\n"
 2 's
 1 'S
 1 'number
 1 '(1 (s) . 2)
 1 '(nil)
 1 +
 1 while
 1 (list 1 2)
 1 (type nil)
 1 (let () (fn ()))
 1 (let () (macro ()))
 1 argv
"""

# These give a value, though a hasty engine may think otherwise.
_QUIRK = """
 1 (car)
 1 (cdr nil ?any)
 1 (car nil)
 1 (car ?list ?any)
 1 (cons)
 1 (cons ?any)
 1 (cons ?any ?any ?any)
 1 (list)
 1 (type)
 1 (type ?constant ?any)
 1 (= (type nil) nil)
 1 (= ?constant ?constant)
 1 (= "s" (parse "\\"s\\""))
 1 (= 's (parse "s"))
 1 (= (fn ()) (fn ()))
 1 (= '(0 (1 "s") . s) (cons (* 0 -1) '((1 "s") . s)))
 1 (list (= ring ring) (car (cdr (cdr ring))))
 1 (print)
 1 (setcar (list 1))
 1 (setcdr (list 1) ?any ?any)
 1 (quote)
 1 (quote s ?effect)
 1 (unquote)
 1 (unquote ?any ?effect)
 1 (quasiquote)
 1 `s
 1 `,?any
 1 `(s (unquote) . t)
 1 `(s (unquote ?any t) unquote ?any)
 1 `(s `(t ,(u ,?any) ,s) ,?any)
 1 `(s quasiquote (t ,u ,,?any))
 1 (let (unquote list) `(,?any))
 1 (let (i 0) (while (< i 2) (set i (+ i 1)) (let (p '(0)) (setcar p (+ (car p) 1)))))
 1 (let (i 0) (while (< i 2) (set i (+ i 1)) (let (p `(0)) (setcar p (+ (car p) 1)))))
 1 (set @any)
 1 (set @any ?any ?effect)
 1 (let)
 1 (let (v ?any))
 1 (let (a ?num v) (list a v))
 1 (let (v ?any) (let (v v) (set v 1)) v)
 1 (let (v (set w ?any)) (list v w))
 1 (let (v (set v ?any)) v)
 1 (let () (let () (set c 1)) (set c ?num) c)
 1 (let (j (fn () (set e 1) e)) (j) (set e 2) (list (j) e))
 1 (let (#t ?constant) (list ?test (< 0 1) #t))
 1 (let (cond list) (cond ?any ?any))
 1 (let (quote list) '?num)
 1 (let (assign set) (assign @any ?any))
 1 (let (bind let) (bind (v ?any) v))
 1 (let (loop while i 0) (loop (< i 2) (set i (+ i 1)) ?any+i))
 1 ((fn (q) (q (list 1))) (cond (?test quote) (#t list)))
 1 (cond)
 1 (cond (?any))
 1 (cond () 7 s (?test ?any))
 1 (cond (nil ?effect) (0 ?any))
 1 (while)
 1 (while nil ?effect)
 1 (let (i 0) (while (let () (set i (+ i 1)) (< i 3))))
 1 (fn)
 1 ((fn))
 1 ((fn (v)) ?any)
 1 ((fn (v v) v) ?any ?any)
 1 ((fn (v 0 (w) w) (list v w)) ?any 2 3 ?any)
 1 ((fn (v . w) (list v w)) ?any ?anys)
 1 ((fn (v . v) v) ?any ?anys)
 1 ((fn (v) v) ?any ?any ?anys) ; argument-counts
 1 (let (v 1 w 2) ((fn (u v . w) (list u v w)) ?any)) ; argument-counts
 1 (let (v 1) ((fn (u v) (set v u)) ?any) v) ; argument-counts
 1 ((fn (u e) (set e u) e) ?any) ; argument-counts
 1 ((macro))
 1 ((macro (u v . w) (list 'quote (list u v w))) ?anys)
 1 ((macro (u 0 u) u) 1 2 ?any ?effect)
 1 ((macro (u . w) (list 'quote w)) 1 2 . 3)
 1 ((macro (e) (print e) e) ?any)
 1 ((macro () (list (fn (v) (list v)) ?number)))
 1 ((macro () (parse "(list 1 (+ 2 3))")))
 1 (let (m (macro (e) (setcar (cdr e) (+ (car (cdr e)) 1)) e)) (m (* 1 ?num)))
 1 (let (s '((let () (setcar (car (cdr s)) u) let) (v 1) v) m (macro () s) u 'v v 2) (m) (set u 'w) (m))
 1 (let (xs (list 1 2)) (apply (fn all (setcar all ?any)) xs) xs)
 1 (let (xs (list 1 2)) (setcar (apply list xs) ?any) xs)
 1 (apply list)
 1 (apply list ?list ?effect)
 1 (apply print ?list)
 1 (apply (fn (v . w) w) ?pair)
 1 (quote s . t)
 1 (set @any ?any . 1)
"""

# Each of these ends the program, or mostly does.
_FAULT = """
 8 (?operator ?num ?constant)
 6 (?operator ?constant ?num)
 8 (?comparison ?any ?constant)
 6 (?comparison ?constant ?num)
 4 (?comparison ?constant ?number)
 4 (?comparison ?number ?constant)
 2 (+ ?test 1)
 2 (/ ?any ?any)
 8 (/ ?num (* 0 ?num))
 1 (/ ?constant 0)
 2 (?operator ?any)
 1 (?operator ?num ?num ?num)
 1 (?comparison)
 1 (?comparison ?any ?any ?any)
 1 (/ ?num)
 4 (car ?any)
 4 (cdr ?num)
 3 (car ?constant)
 3 (cdr ?constant)
 2 (setcar ?constant ?any)
 2 (setcdr ?constant ?any)
 3 missing
 1 (missing ?effect)
 1 (let () (let () (set e 1)) e)
 2 (let () (cond (?test (set e 1))) e)
 1 (let (i 0) (while (< i ?passes) (cond ((> i 1) (set e i))) (set i (+ i 1))) e)
 1 (let (v e e 1) v)
 1 ((fn (u e) e) ?any) ; argument-counts
 2 (nil ?effect)
 2 ((let () ?constant) ?effect)
 1 (@any ?anys)
12 (error ?any)
 3 (error)
 3 (parse ?constant)
 3 (parse ?garbage)
 2 (apply)
 2 (apply nil ?effect)
 2 (apply ?constant ?list)
 1 (apply (list) ?effect)
 1 (apply ?operator ?list)
 1 (let ((v 1)) v)
 1 (let (v ?any 1 ?effect) v)
 1 (let (v 1 2))
 1 (let v v)
 1 (let (v ?effect . w) v)
 1 (let (v . w) v)
 1 (set 1 ?effect)
 1 (set)
 1 (list ?effect . 1)
 1 (+ ?num . 1)
 1 (1 ?effect . 1)
 1 (let (v ?effect) ?effect . 1)
 1 (cond (?test ?effect) . 1)
 1 (cond (?test ?effect . 1))
 1 (while ?test ?effect . 1)
 1 ((fn () ?effect . 1))
 1 ((fn 1 2) ?anys)
 1 ((fn (v . 1) 2) ?anys)
 1 ((macro (v . 1) 2) ?anys)
 1 ((macro (v w) v) 1 . 2)
 1 ((macro (v) v) 1 2 . 3)
 1 ((macro () 1 . 2))
 1 ((macro () (cond 1 . 2)))
 2 (if ?test . 1)
 2 (twice 1 2 . 3)
 2 (swapped ?number)
 1 (twice)
 1 (apply list ?constant) ; undefined
 1 (apply cons (cons 1 2)) ; undefined
 1 (apply (fn (v) v) (cons 1 2)) ; undefined
 1 ((macro all (setcar all 1)) 2) ; undefined rest-parameters
 1 (let (code '(setcdr (cdr code) nil)) ((macro () code))) ; undefined
 1 (let (code '(v (setcar code 'w))) ((macro () (list 'let code 1)))) ; undefined
 1 (let (code '(nil 1)) ((macro () (list 'cond '((setcar code 1) 2) code)))) ; undefined
 1 (let (code '(s ,(setcar code 1))) ((macro () (list 'quasiquote code)))) ; undefined
 1 (let (code '((setcar code 1))) (((macro () (cons 'fn (cons nil code)))))) ; undefined
 3 ?endless
12 ?soup
"""

# A limit is compared with nothing, but the engine must reach it without a crash.
_ENDLESS = """
 1 (while 1)
 1 (let (j (fn () (+ 1 (j)))) (j)) ; recursion
 1 (let (m (macro () '(m))) (m)) ; recursion
 1 (let (p (list 1)) (setcdr p p) (print p)) ; undefined
 1 (let (p (list 1) q (list 1)) (setcar p p) (setcar q q) (= p q)) ; undefined
 1 (let (p (list 1)) (setcdr p p) (apply list p)) ; undefined
 1 ((macro () (let (p (list 'list)) (setcdr p p) p))) ; undefined
 1 (let (p (list 1)) (setcar p p) ((macro () (list quasiquote p)))) ; undefined
 1 ?fault
"""

# A name and a new value for it. Most leave the loops that count with the name able to end.
_REBINDING = """
 3 (* +)
 1 (* -)
 1 (* list)
 2 (* (fn (a b) (- a b)))
 1 (* (macro (a b) b))
 1 (* nil)
 2 (/ *)
 4 (+ (let (old +) (fn (a b) (old (old a b) 1))))
 2 (+ (macro (a b) (list - a (list - -1 b))))
 1 (+ list)
 1 (+ +)
 3 (- (let (old -) (fn (a b) (old (old a b) 1))))
 2 (< <=)
 1 (< =)
 2 (> >=)
 2 (<= <)
 2 (>= <)
 2 (= <)
 2 (= list)
 3 (#t 7)
 1 (#t (list 1))
 2 (#t nil)
 2 (cons (fn (a b) (list a a)))
 1 (cons list)
 2 (car (fn (p) 1))
 1 (car cdr)
 2 (cdr (fn (p) nil))
 1 (cdr car) ; undefined
 1 (list cons) ; undefined
 1 (list print) ; undefined
 2 (list (fn () nil))
 1 (quote (macro () 1))
 1 (setcar cons)
 1 (setcdr setcar)
 1 (print list)
 1 (type list)
 1 (quote list) ; undefined
 1 (quasiquote quote)
 1 (cond quote)
 1 (cond (macro () 1))
 1 (let (macro () 2))
 1 (let cond) ; undefined
 1 (while quote)
 1 (while list)
 1 (fn macro) ; undefined
 1 (apply list)
 4 (twice (macro (e) e)) ; redefinition shadowing
 4 (twice (fn (a) a)) ; redefinition shadowing
 4 (if (macro (c yes no) no)) ; redefinition shadowing
 4 (negated square) ; redefinition shadowing
 4 (sum length) ; redefinition shadowing
"""

# What may happen between two runs of hot code, or in the middle of one.
_UPSET = """
 8 (set ?rebinding)
 8 ?redefinition
 3 (set total ?num)
 2 (set scale ?num)
 1 (set total ?constant)
 1 (set thing ?any)
 1 (set stack ?list)
 1 (setcar cell ?constant)
 1 (set hook ?fn) ; redefinition
 2 (set c ?number) ; shadowing
 1 (set e ?number) ; shadowing
 1 (set missing ?number)
"""

ODDITIES = {
    "constant": _CONSTANT,
    "quirk": _QUIRK,
    "fault": _FAULT,
    "endless": _ENDLESS,
    "rebinding": _REBINDING,
    "upset": _UPSET,
    "numeral": '1 "1"\n1 " -0 x"\n1 "0x1p-1074"\n1 "1e999"\n1 "-nan"\n1 ".5)"',
    "source": '1 ""\n1 "s t"\n1 "(1 . (2))"\n1 "\'"\n1 "; none"\n1 "`(s ,t \\"u\\")"',
    "garbage": '1 ")"\n1 "(1"\n1 "\\""\n1 "(1 ."\n1 "(1 . 2 3)"',
}
