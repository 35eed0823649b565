; The sorted list without its smallest and its largest element.
(set-logic ALL)

(synth-fun trim-extremes ((xs (Seq Int))) (Seq Int))

(constraint (= (trim-extremes (seq.of 27 10 23 -3)) (seq.of 10 23)))
(constraint (= (trim-extremes (seq.of 0 23 18 -3 9 -2 13)) (seq.of -2 0 9 13 18)))
(constraint (= (trim-extremes (seq.of 12 14 13 -2 7)) (seq.of 7 12 13)))
(constraint (= (trim-extremes (seq.of 7 25 27 16 -2 21)) (seq.of 7 16 21 25)))
(constraint (= (trim-extremes (seq.of -8 22 14)) (seq.of 14)))
(constraint (= (trim-extremes (seq.of 25 22 6 -7 -8 -4 -9 27)) (seq.of -8 -7 -4 6 22 25)))

(check-synth)
