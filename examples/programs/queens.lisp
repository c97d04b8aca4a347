; Counts the ways to place six queens that do not attack one another, and shows the first.
(set size 6)
(set found 0)
(set first nil)

(set safe (fn (column placed distance)
  (cond ((= placed nil) #t)
        ((= (car placed) column) nil)
        ((= (car placed) (+ column distance)) nil)
        ((= (car placed) (- column distance)) nil)
        (#t (safe column (cdr placed) (+ distance 1))))))

(set place (fn (row placed)
  (cond ((> row size)
         (set found (+ found 1))
         (cond ((= first nil) (set first placed))))
        (#t
         (let (column 1)
           (while (<= column size)
             (cond ((safe column placed 1) (place (+ row 1) (cons column placed))))
             (set column (+ column 1))))))))

(place 1 nil)
(list found first)
