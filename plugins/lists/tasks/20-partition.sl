; A step of quicksort: what is below the first element, what equals it, and what is above it.
(set-logic ALL)

(synth-fun partition ((xs (Seq Int))) (Seq Int)
  ((L (Seq Int)) (N Int))
  ((L (Seq Int)
      (xs (seq.unit N) (seq.++ L L) (seq.rev L) (seq.sort L) (seq.take L N) (seq.drop L N)
       (seq.map.add L N) (seq.map.mul L N) (seq.zip.add L L) (seq.zip.sub L L)
       (seq.filter.lt L N) (seq.filter.eq L N) (seq.filter.gt L N)))
   (N Int
      (0 1 2 (+ N N) (- N N) (div N N)
       (seq.len L) (seq.head L) (seq.nth L N) (seq.sum L) (seq.min L) (seq.max L)))))

(constraint (= (partition (seq.of 20 6 10 0)) (seq.of 6 10 0 20)))
(constraint (= (partition (seq.of 23 0 26 28 18 16 13)) (seq.of 0 18 16 13 23 26 28)))
(constraint (= (partition (seq.of 11 12 21 18 4)) (seq.of 4 11 12 21 18)))
(constraint (= (partition (seq.of 22 9 1 25 11 14)) (seq.of 9 1 11 14 22 25)))
(constraint (= (partition (seq.of -7 13 2)) (seq.of -7 13 2)))
(constraint (= (partition (seq.of 26 7 23 9 -5 -9 21 18)) (seq.of 7 23 9 -5 -9 21 18 26)))

(check-synth)
