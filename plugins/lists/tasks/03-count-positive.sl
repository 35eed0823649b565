; How many elements are positive.
(set-logic ALL)

(synth-fun count-positive ((xs (Seq Int))) Int)

(constraint (= (count-positive (seq.of 27 -1 28 -7)) 2))
(constraint (= (count-positive (seq.of 23 19 25 26 18 2 -3)) 6))
(constraint (= (count-positive (seq.of 0 1 -6 -7 -2)) 1))
(constraint (= (count-positive (seq.of -4 -9 10 -6 4 1)) 3))
(constraint (= (count-positive (seq.of -3 19 11)) 2))
(constraint (= (count-positive (seq.of 6 13 25 5 -2 16 -6 10)) 6))
(constraint (= (count-positive (seq.of 0 1 22 8 27)) 4))
(constraint (= (count-positive (seq.of 9 6 8 3 -2 4)) 5))

(check-synth)
