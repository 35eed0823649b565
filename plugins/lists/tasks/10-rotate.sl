; Move the first k elements to the end.
(set-logic ALL)

(synth-fun rotate ((xs (Seq Int)) (k Int)) (Seq Int)
  ((L (Seq Int)) (N Int))
  ((L (Seq Int)
      (xs (seq.unit N) (seq.++ L L) (seq.rev L) (seq.sort L) (seq.take L N) (seq.drop L N)
       (seq.map.add L N) (seq.map.mul L N) (seq.zip.add L L) (seq.zip.sub L L)
       (seq.filter.lt L N) (seq.filter.eq L N) (seq.filter.gt L N)))
   (N Int
      (k 0 1 2 (+ N N) (- N N) (div N N)
       (seq.len L) (seq.head L) (seq.nth L N) (seq.sum L) (seq.min L) (seq.max L)))))

(constraint (= (rotate (seq.of 20 0 16 -6) 2) (seq.of 16 -6 20 0)))
(constraint (= (rotate (seq.of 20 26 21 22 6 19 13) 6) (seq.of 13 20 26 21 22 6 19)))
(constraint (= (rotate (seq.of 22 -1 21 26 -3) 1) (seq.of -1 21 26 -3 22)))
(constraint (= (rotate (seq.of 8 26 9 14 10 -5) 3) (seq.of 14 10 -5 8 26 9)))
(constraint (= (rotate (seq.of 21 -3 14) 2) (seq.of 14 21 -3)))
(constraint (= (rotate (seq.of -6 5 17 22 28 10 7 -8) 3) (seq.of 22 28 10 7 -8 -6 5 17)))

(check-synth)
