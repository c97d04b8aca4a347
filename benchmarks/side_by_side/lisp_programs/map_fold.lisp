; `map`, `filter` and `fold` with `fn` arguments
(set range (fn (from to) (cond ((< from to) (cons from (range (+ from 1) to))))))
(set map (fn (f items) (cond (items (cons (f (car items)) (map f (cdr items)))))))
(set filter (fn (keep items)
  (cond ((= items nil) nil)
        ((keep (car items)) (cons (car items) (filter keep (cdr items))))
        (#t (filter keep (cdr items))))))
(set fold (fn (f total items)
  (while items (set total (f total (car items))) (set items (cdr items)))
  total))
(set numbers (range 0 1000))
(set round 0)
(set total 0)
(while (< round 6000)
  (set total (+ total (fold (fn (a b) (+ a b)) 0
                            (filter (fn (x) (> x 500)) (map (fn (x) (+ (* x 2) round)) numbers)))))
  (set round (+ round 1)))
total
