; The sum of every three neighbours.
(set-logic ALL)

(synth-fun sliding-sums ((xs (Seq Int))) (Seq Int)
  ((L (Seq Int)) (N Int))
  ((L (Seq Int)
      (xs (seq.unit N) (seq.++ L L) (seq.rev L) (seq.sort L) (seq.take L N) (seq.drop L N)
       (seq.map.add L N) (seq.map.mul L N) (seq.zip.add L L) (seq.zip.sub L L)
       (seq.filter.lt L N) (seq.filter.eq L N) (seq.filter.gt L N)))
   (N Int
      (0 1 2 (+ N N) (- N N) (div N N)
       (seq.len L) (seq.head L) (seq.nth L N) (seq.sum L) (seq.min L) (seq.max L)))))

(constraint (= (sliding-sums (seq.of 10 29 -1 27)) (seq.of 38 55)))
(constraint (= (sliding-sums (seq.of 11 12 -3 -1 28 16 25)) (seq.of 20 8 24 43 69)))
(constraint (= (sliding-sums (seq.of 15 -6 21 6 13)) (seq.of 30 21 40)))
(constraint (= (sliding-sums (seq.of -1 6 27 25 -9 -5)) (seq.of 32 58 43 11)))
(constraint (= (sliding-sums (seq.of 23 21 -6)) (seq.of 38)))
(constraint (= (sliding-sums (seq.of 16 4 29 -1 8 18 3 1)) (seq.of 49 32 36 25 29 22)))

(check-synth)
