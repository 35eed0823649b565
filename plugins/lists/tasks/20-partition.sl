; A step of quicksort: what is below the first element, what equals it, and what is above it.
(set-logic ALL)

(synth-fun partition ((xs (Seq Int))) (Seq Int))

(constraint (= (partition (seq.of 20 6 10 0)) (seq.of 6 10 0 20)))
(constraint (= (partition (seq.of 23 0 26 28 18 16 13)) (seq.of 0 18 16 13 23 26 28)))
(constraint (= (partition (seq.of 11 12 21 18 4)) (seq.of 4 11 12 21 18)))
(constraint (= (partition (seq.of 22 9 1 25 11 14)) (seq.of 9 1 11 14 22 25)))
(constraint (= (partition (seq.of -7 13 2)) (seq.of -7 13 2)))
(constraint (= (partition (seq.of 26 7 23 9 -5 -9 21 18)) (seq.of 7 23 9 -5 -9 21 18 26)))

(check-synth)
