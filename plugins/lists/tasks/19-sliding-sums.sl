; The sum of every three neighbours.
(set-logic ALL)

(synth-fun sliding-sums ((xs (Seq Int))) (Seq Int))

(constraint (= (sliding-sums (seq.of 10 29 -1 27)) (seq.of 38 55)))
(constraint (= (sliding-sums (seq.of 11 12 -3 -1 28 16 25)) (seq.of 20 8 24 43 69)))
(constraint (= (sliding-sums (seq.of 15 -6 21 6 13)) (seq.of 30 21 40)))
(constraint (= (sliding-sums (seq.of -1 6 27 25 -9 -5)) (seq.of 32 58 43 11)))
(constraint (= (sliding-sums (seq.of 23 21 -6)) (seq.of 38)))
(constraint (= (sliding-sums (seq.of 16 4 29 -1 8 18 3 1)) (seq.of 49 32 36 25 29 22)))

(check-synth)
