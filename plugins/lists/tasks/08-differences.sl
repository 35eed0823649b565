; The difference from each element to the next.
(set-logic ALL)

(synth-fun differences ((xs (Seq Int))) (Seq Int))

(constraint (= (differences (seq.of -8 19 12 17)) (seq.of 27 -7 5)))
(constraint (= (differences (seq.of 28 22 27 11 14 2 17)) (seq.of -6 5 -16 3 -12 15)))
(constraint (= (differences (seq.of -5 17 12 28 23)) (seq.of 22 -5 16 -5)))
(constraint (= (differences (seq.of 26 0 16 -2 28 29)) (seq.of -26 16 -18 30 1)))
(constraint (= (differences (seq.of 17 12 1)) (seq.of -5 -11)))
(constraint (= (differences (seq.of -2 23 29 4 1 21 20 -7)) (seq.of 25 6 -25 -3 20 -1 -27)))

(check-synth)
