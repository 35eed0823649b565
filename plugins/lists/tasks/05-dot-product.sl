; The dot product of two lists.
(set-logic ALL)

(synth-fun dot-product ((xs (Seq Int)) (ys (Seq Int))) Int)

(constraint (= (dot-product (seq.of 6 15 -5 18) (seq.of -7 10 24 -4)) (- 84)))
(constraint (= (dot-product (seq.of 3 -3 16 -7 4 -6 13) (seq.of -8 25 10 11 -5 8 22)) 202))
(constraint (= (dot-product (seq.of 16 7 5 1 15) (seq.of -8 18 3 -3 -5)) (- 65)))
(constraint (= (dot-product (seq.of 8 -1 23 -3 -8 -9) (seq.of 2 15 -5 18 21 29)) (- 597)))
(constraint (= (dot-product (seq.of 4 27 12) (seq.of 14 25 11)) 863))
(constraint (= (dot-product (seq.of -4 22 0 7 -2 11 -1 12) (seq.of 21 5 22 19 -5 10 3 -1)) 264))

(check-synth)
