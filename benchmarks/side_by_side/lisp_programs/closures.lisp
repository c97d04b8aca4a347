; Making and composing closures in a loop
(set adder (fn (n) (fn (x) (+ x n))))
(set compose (fn (f g) (fn (x) (f (g x)))))
(let (i 0 total 0)
  (while (< i 5000000)
    (set total (+ total ((compose (adder i) (adder 1)) 2)))
    (set i (+ i 1)))
  total)
