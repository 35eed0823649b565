; The second smallest element.
(set-logic ALL)

(synth-fun second-smallest ((xs (Seq Int))) Int)

(constraint (= (second-smallest (seq.of 27 5 14 28)) 14))
(constraint (= (second-smallest (seq.of 6 1 25 12 11 -8 19)) 1))
(constraint (= (second-smallest (seq.of 7 22 11 -1 2)) 2))
(constraint (= (second-smallest (seq.of 13 10 25 29 -9 -1)) (- 1)))
(constraint (= (second-smallest (seq.of 3 27 2)) 3))
(constraint (= (second-smallest (seq.of 1 28 -8 3 18 22 14 2)) 1))

(check-synth)
