; Two calls for each number, so it is soon hot enough to be compiled.
(set fib (fn (n)
  (cond ((< n 2) n)
        (#t (+ (fib (- n 1)) (fib (- n 2)))))))

(fib 20)
