; The widest gap between elements that are neighbours in size.
(set-logic ALL)

(synth-fun largest-gap ((xs (Seq Int))) Int
  ((N Int) (L (Seq Int)))
  ((N Int
      (0 1 2 (+ N N) (- N N) (div N N)
       (seq.len L) (seq.head L) (seq.nth L N) (seq.sum L) (seq.min L) (seq.max L)))
   (L (Seq Int)
      (xs (seq.unit N) (seq.++ L L) (seq.rev L) (seq.sort L) (seq.take L N) (seq.drop L N)
       (seq.map.add L N) (seq.map.mul L N) (seq.zip.add L L) (seq.zip.sub L L)
       (seq.filter.lt L N) (seq.filter.eq L N) (seq.filter.gt L N)))))

(constraint (= (largest-gap (seq.of 28 5 -8 18)) 13))
(constraint (= (largest-gap (seq.of 3 15 25 19 28 -9 9)) 12))
(constraint (= (largest-gap (seq.of 13 10 20 19 21)) 6))
(constraint (= (largest-gap (seq.of 3 17 25 6 28 5)) 11))
(constraint (= (largest-gap (seq.of 21 -6 -5)) 26))
(constraint (= (largest-gap (seq.of 21 16 29 6 10 8 -5 28)) 11))
(constraint (= (largest-gap (seq.of 20 14 5 2 9)) 6))
(constraint (= (largest-gap (seq.of -4 -9 19 17 1 23)) 16))

(check-synth)
