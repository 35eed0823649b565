; The k largest elements, the largest first.
(set-logic ALL)

(synth-fun top-k ((xs (Seq Int)) (k Int)) (Seq Int))

(constraint (= (top-k (seq.of 17 3 11 2) 2) (seq.of 17 11)))
(constraint (= (top-k (seq.of 27 2 19 4 3 24 22) 6) (seq.of 27 24 22 19 4 3)))
(constraint (= (top-k (seq.of -6 -2 17 0 9) 4) (seq.of 17 9 0 -2)))
(constraint (= (top-k (seq.of 11 7 -8 4 19 13) 4) (seq.of 19 13 11 7)))
(constraint (= (top-k (seq.of 15 10 14) 1) (seq.of 15)))
(constraint (= (top-k (seq.of -2 1 -9 -7 9 19 29 -6) 2) (seq.of 29 19)))

(check-synth)
