; The list with the greater sum, sorted.
(set-logic ALL)

(synth-fun richer-list ((xs (Seq Int)) (ys (Seq Int))) (Seq Int))

(constraint (= (richer-list (seq.of 12 10 28 11) (seq.of -5 10 28 2)) (seq.of 10 11 12 28)))
(constraint (= (richer-list (seq.of 22 28 17 16 -1 23 6) (seq.of -9 14 0 -6 6 3 -2))
               (seq.of -1 6 16 17 22 23 28)))
(constraint (= (richer-list (seq.of 15 0 28 27 -8) (seq.of 26 -6 28 -3 -7)) (seq.of -8 0 15 27 28)))
(constraint (= (richer-list (seq.of 22 23 -1 -4 -5 16) (seq.of -4 9 5 2 -7 8))
               (seq.of -5 -4 -1 16 22 23)))
(constraint (= (richer-list (seq.of 22 29 5) (seq.of 25 14 0)) (seq.of 5 22 29)))
(constraint (= (richer-list (seq.of 2 21 -2 16 28 18 20 3) (seq.of -9 27 21 -7 22 28 14 11))
               (seq.of -9 -7 11 14 21 22 27 28)))
(constraint (= (richer-list (seq.of -2 4 10 20 25) (seq.of 13 24 15 22 -3))
               (seq.of -3 13 15 22 24)))
(constraint (= (richer-list (seq.of 5 0 -2 26 9 -4) (seq.of 2 4 17 22 23 6))
               (seq.of 2 4 6 17 22 23)))

(check-synth)
