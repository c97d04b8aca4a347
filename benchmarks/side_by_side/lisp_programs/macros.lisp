; A sieve on a list, with `setcar` and control written as macros
(set if (macro (test then else) `(cond (,test ,then) (#t ,else))))
(set when (macro (test . body) `(cond (,test . ,body))))
(set append (fn (a b) (if a (cons (car a) (append (cdr a) b)) b)))
(set and (macro tests (if (cdr tests) `(if ,(car tests) (and . ,(cdr tests)) nil) (car tests))))
(set incr (macro (name) `(set ,name (+ ,name 1))))
(set for (macro (name from to . body)
  `(let (,name ,from) (while (< ,name ,to) . ,(append body `((incr ,name)))))))
(set count-primes (fn (n)
  (let (flags nil count 0)
    (for i 2 n (set flags (cons #t flags)))
    (for p 2 n
      (when (car flags) (incr count))
      (when (and (car flags) (< (* p p) n))
        (let (cell (cdr flags) gap 1)
          (while cell
            (if (= gap p) (let () (setcar cell nil) (set gap 1)) (incr gap))
            (set cell (cdr cell)))))
      (set flags (cdr flags)))
    count)))
(set total 0)
(for round 0 500 (set total (+ total (count-primes 10000))))
total
