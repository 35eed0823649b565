; The even elements and then the odd ones, each in their old order.
(set-logic ALL)

(synth-fun evens-first ((xs (Seq Int))) (Seq Int))

(constraint (= (evens-first (seq.of 15 -1 14 6)) (seq.of 14 6 15 -1)))
(constraint (= (evens-first (seq.of 10 -8 25 12 19 28 7)) (seq.of 10 -8 12 28 25 19 7)))
(constraint (= (evens-first (seq.of 21 -9 13 16 -1)) (seq.of 16 21 -9 13 -1)))
(constraint (= (evens-first (seq.of 19 26 -2 4 -4 27)) (seq.of 26 -2 4 -4 19 27)))
(constraint (= (evens-first (seq.of -9 4 -4)) (seq.of 4 -4 -9)))
(constraint (= (evens-first (seq.of 1 19 -5 0 28 -4 29 13)) (seq.of 0 28 -4 1 19 -5 29 13)))

(check-synth)
