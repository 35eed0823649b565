; The middle element by size; the upper one if there are two.
(set-logic ALL)

(synth-fun median ((xs (Seq Int))) Int
  ((N Int) (L (Seq Int)))
  ((N Int
      (0 1 2 (+ N N) (- N N) (div N N)
       (seq.len L) (seq.head L) (seq.nth L N) (seq.sum L) (seq.min L) (seq.max L)))
   (L (Seq Int)
      (xs (seq.unit N) (seq.++ L L) (seq.rev L) (seq.sort L) (seq.take L N) (seq.drop L N)
       (seq.map.add L N) (seq.map.mul L N) (seq.zip.add L L) (seq.zip.sub L L)
       (seq.filter.lt L N) (seq.filter.eq L N) (seq.filter.gt L N)))))

(constraint (= (median (seq.of 28 3 26 17)) 26))
(constraint (= (median (seq.of -5 13 21 5 18 -7 7)) 7))
(constraint (= (median (seq.of -3 22 1 5 7)) 5))
(constraint (= (median (seq.of 8 11 4 26 -2 10)) 10))
(constraint (= (median (seq.of 8 -1 5)) 5))
(constraint (= (median (seq.of 17 2 18 7 3 16 8 6)) 8))

(check-synth)
