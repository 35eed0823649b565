; How many elements are greater than the one before them.
(set-logic ALL)

(synth-fun count-rises ((xs (Seq Int))) Int)

(constraint (= (count-rises (seq.of 9 11 7 4)) 1))
(constraint (= (count-rises (seq.of 9 14 20 24 23 -1 6)) 4))
(constraint (= (count-rises (seq.of 1 9 17 23 -9)) 3))
(constraint (= (count-rises (seq.of 16 -6 -9 11 28 25)) 2))
(constraint (= (count-rises (seq.of 7 12 20)) 2))
(constraint (= (count-rises (seq.of 13 22 6 25 4 -6 21 28)) 4))
(constraint (= (count-rises (seq.of 28 18 6 16 23)) 2))
(constraint (= (count-rises (seq.of 16 13 17 22 21 -9)) 2))

(check-synth)
