; How many elements are greater than the one before them.
(set-logic ALL)

(synth-fun count-rises ((xs (Seq Int))) Int
  ((N Int) (L (Seq Int)))
  ((N Int
      (0 1 2 (+ N N) (- N N) (div N N)
       (seq.len L) (seq.head L) (seq.nth L N) (seq.sum L) (seq.min L) (seq.max L)))
   (L (Seq Int)
      (xs (seq.unit N) (seq.++ L L) (seq.rev L) (seq.sort L) (seq.take L N) (seq.drop L N)
       (seq.map.add L N) (seq.map.mul L N) (seq.zip.add L L) (seq.zip.sub L L)
       (seq.filter.lt L N) (seq.filter.eq L N) (seq.filter.gt L N)))))

(constraint (= (count-rises (seq.of 9 11 7 4)) 1))
(constraint (= (count-rises (seq.of 9 14 20 24 23 -1 6)) 4))
(constraint (= (count-rises (seq.of 1 9 17 23 -9)) 3))
(constraint (= (count-rises (seq.of 16 -6 -9 11 28 25)) 2))
(constraint (= (count-rises (seq.of 7 12 20)) 2))
(constraint (= (count-rises (seq.of 13 22 6 25 4 -6 21 28)) 4))
(constraint (= (count-rises (seq.of 28 18 6 16 23)) 2))
(constraint (= (count-rises (seq.of 16 13 17 22 21 -9)) 2))
(constraint (= (count-rises (seq.of 7 -9 6 29)) 2))
(constraint (= (count-rises (seq.of 24 28 1 23 15 -5 2)) 3))
(constraint (= (count-rises (seq.of 8 0 21 11 7 -9)) 1))
(constraint (= (count-rises (seq.of 5 4 1 9 12)) 2))

(check-synth)
