; Symbolic differentiation. The language has no `if` and no `define`, so macros supply them.
(set if (macro (test yes no) `(cond (,test ,yes) (#t ,no))))
(set define (macro (head . body) `(set ,(car head) (fn ,(cdr head) . ,body))))

(define (sum a b)
  (cond ((= a 0) b) ((= b 0) a) (#t `(+ ,a ,b))))

(define (product a b)
  (cond ((= a 0) 0) ((= b 0) 0) ((= a 1) b) ((= b 1) a) (#t `(* ,a ,b))))

(define (derive e x)
  (if (= (type e) 'pair)
      (let (a (car (cdr e)) b (car (cdr (cdr e))))
        (if (= (car e) '+)
            (sum (derive a x) (derive b x))
            (sum (product (derive a x) b) (product a (derive b x)))))
      (if (= e x) 1 0)))

(derive '(+ (* 3 (* x x)) (* 2 x)) 'x)
