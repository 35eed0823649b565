; The sorted list without its smallest and its largest element.
(set-logic ALL)

(synth-fun trim-extremes ((xs (Seq Int))) (Seq Int)
  ((L (Seq Int)) (N Int))
  ((L (Seq Int)
      (xs (seq.unit N) (seq.++ L L) (seq.rev L) (seq.sort L) (seq.take L N) (seq.drop L N)
       (seq.map.add L N) (seq.map.mul L N) (seq.zip.add L L) (seq.zip.sub L L)
       (seq.filter.lt L N) (seq.filter.eq L N) (seq.filter.gt L N)))
   (N Int
      (0 1 2 (+ N N) (- N N) (div N N)
       (seq.len L) (seq.head L) (seq.nth L N) (seq.sum L) (seq.min L) (seq.max L)))))

(constraint (= (trim-extremes (seq.of 27 10 23 -3)) (seq.of 10 23)))
(constraint (= (trim-extremes (seq.of 0 23 18 -3 9 -2 13)) (seq.of -2 0 9 13 18)))
(constraint (= (trim-extremes (seq.of 12 14 13 -2 7)) (seq.of 7 12 13)))
(constraint (= (trim-extremes (seq.of 7 25 27 16 -2 21)) (seq.of 7 16 21 25)))
(constraint (= (trim-extremes (seq.of -8 22 14)) (seq.of 14)))
(constraint (= (trim-extremes (seq.of 25 22 6 -7 -8 -4 -9 27)) (seq.of -8 -7 -4 6 22 25)))

(check-synth)
