; Sort from the largest to the smallest.
(set-logic ALL)

(synth-fun descending ((xs (Seq Int))) (Seq Int))

(constraint (= (descending (seq.of 3 6 21 26)) (seq.of 26 21 6 3)))
(constraint (= (descending (seq.of 4 -5 8 14 -7 26 5)) (seq.of 26 14 8 5 4 -5 -7)))
(constraint (= (descending (seq.of -1 16 19 9 15)) (seq.of 19 16 15 9 -1)))
(constraint (= (descending (seq.of 4 10 2 1 -9 -8)) (seq.of 10 4 2 1 -8 -9)))
(constraint (= (descending (seq.of 21 -8 -6)) (seq.of 21 -6 -8)))
(constraint (= (descending (seq.of 6 1 16 18 -6 3 17 0)) (seq.of 18 17 16 6 3 1 0 -6)))

(check-synth)
