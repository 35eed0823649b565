; Move the first k elements to the end.
(set-logic ALL)

(synth-fun rotate ((xs (Seq Int)) (k Int)) (Seq Int))

(constraint (= (rotate (seq.of 20 0 16 -6) 2) (seq.of 16 -6 20 0)))
(constraint (= (rotate (seq.of 20 26 21 22 6 19 13) 6) (seq.of 13 20 26 21 22 6 19)))
(constraint (= (rotate (seq.of 22 -1 21 26 -3) 1) (seq.of -1 21 26 -3 22)))
(constraint (= (rotate (seq.of 8 26 9 14 10 -5) 3) (seq.of 14 10 -5 8 26 9)))
(constraint (= (rotate (seq.of 21 -3 14) 2) (seq.of 14 21 -3)))
(constraint (= (rotate (seq.of -6 5 17 22 28 10 7 -8) 3) (seq.of 22 28 10 7 -8 -6 5 17)))

(check-synth)
