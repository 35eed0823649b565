; The widest gap between elements that are neighbours in size.
(set-logic ALL)

(synth-fun largest-gap ((xs (Seq Int))) Int)

(constraint (= (largest-gap (seq.of 28 5 -8 18)) 13))
(constraint (= (largest-gap (seq.of 3 15 25 19 28 -9 9)) 12))
(constraint (= (largest-gap (seq.of 13 10 20 19 21)) 6))
(constraint (= (largest-gap (seq.of 3 17 25 6 28 5)) 11))
(constraint (= (largest-gap (seq.of 21 -6 -5)) 26))
(constraint (= (largest-gap (seq.of 21 16 29 6 10 8 -5 28)) 11))

(check-synth)
