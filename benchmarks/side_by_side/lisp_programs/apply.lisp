; `apply`, rest parameters and partial application
(set sum (fn numbers
  (let (total 0)
    (while numbers (set total (+ total (car numbers))) (set numbers (cdr numbers)))
    total)))
(set partial (fn (f first) (fn more (apply f (cons first more)))))
(set weigh (fn (a b c) (+ a (* b c))))
(let (i 0 total 0)
  (while (< i 3000000)
    (set total (+ total (apply sum (list i 1 2 ((partial weigh i) 2 3) (apply - (list i 1))))))
    (set i (+ i 1)))
  total)
