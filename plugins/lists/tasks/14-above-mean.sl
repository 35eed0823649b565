; The elements above the mean.
(set-logic ALL)

(synth-fun above-mean ((xs (Seq Int))) (Seq Int)
  ((L (Seq Int)) (N Int))
  ((L (Seq Int)
      (xs (seq.unit N) (seq.++ L L) (seq.rev L) (seq.sort L) (seq.take L N) (seq.drop L N)
       (seq.map.add L N) (seq.map.mul L N) (seq.zip.add L L) (seq.zip.sub L L)
       (seq.filter.lt L N) (seq.filter.eq L N) (seq.filter.gt L N)))
   (N Int
      (0 1 2 (+ N N) (- N N) (div N N)
       (seq.len L) (seq.head L) (seq.nth L N) (seq.sum L) (seq.min L) (seq.max L)))))

(constraint (= (above-mean (seq.of 20 22 4 2)) (seq.of 20 22)))
(constraint (= (above-mean (seq.of -3 0 27 2 12 4 1)) (seq.of 27 12)))
(constraint (= (above-mean (seq.of -3 -7 -6 14 -8)) (seq.of 14)))
(constraint (= (above-mean (seq.of 10 4 -3 17 -8 27)) (seq.of 10 17 27)))
(constraint (= (above-mean (seq.of 27 -5 21)) (seq.of 27 21)))
(constraint (= (above-mean (seq.of 26 5 18 -1 12 4 6 1)) (seq.of 26 18 12)))
(constraint (= (above-mean (seq.of 7 -7 -6 28 0)) (seq.of 7 28)))
(constraint (= (above-mean (seq.of 2 26 12 27 -2 15)) (seq.of 26 27 15)))

(check-synth)
