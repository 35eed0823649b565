; Insert a zero at position k.
(set-logic ALL)

(synth-fun insert-at ((xs (Seq Int)) (k Int)) (Seq Int)
  ((L (Seq Int)) (N Int))
  ((L (Seq Int)
      (xs (seq.unit N) (seq.++ L L) (seq.rev L) (seq.sort L) (seq.take L N) (seq.drop L N)
       (seq.map.add L N) (seq.map.mul L N) (seq.zip.add L L) (seq.zip.sub L L)
       (seq.filter.lt L N) (seq.filter.eq L N) (seq.filter.gt L N)))
   (N Int
      (k 0 1 2 (+ N N) (- N N) (div N N)
       (seq.len L) (seq.head L) (seq.nth L N) (seq.sum L) (seq.min L) (seq.max L)))))

(constraint (= (insert-at (seq.of 25 -2 -7 27) 2) (seq.of 25 -2 0 -7 27)))
(constraint (= (insert-at (seq.of -1 12 14 25 -6 8 29) 4) (seq.of -1 12 14 25 0 -6 8 29)))
(constraint (= (insert-at (seq.of -8 13 14 6 -2) 3) (seq.of -8 13 14 0 6 -2)))
(constraint (= (insert-at (seq.of -9 26 19 23 -6 -5) 3) (seq.of -9 26 19 0 23 -6 -5)))
(constraint (= (insert-at (seq.of 3 5 21) 1) (seq.of 3 0 5 21)))
(constraint (= (insert-at (seq.of 8 14 20 2 18 3 -3 -6) 6) (seq.of 8 14 20 2 18 3 0 -3 -6)))

(check-synth)
