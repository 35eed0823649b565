; The distance from the smallest element to the largest.
(set-logic ALL)

(synth-fun spread ((xs (Seq Int))) Int)

(constraint (= (spread (seq.of -5 15 -8 -1)) 23))
(constraint (= (spread (seq.of 26 21 -7 15 23 7 1)) 33))
(constraint (= (spread (seq.of -7 20 2 29 23)) 36))
(constraint (= (spread (seq.of 25 28 12 8 -3 24)) 31))
(constraint (= (spread (seq.of 18 13 19)) 6))
(constraint (= (spread (seq.of -2 7 29 25 -8 6 14 24)) 37))

(check-synth)
