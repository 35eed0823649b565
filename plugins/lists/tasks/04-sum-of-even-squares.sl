; The sum of the squares of the even elements.
(set-logic ALL)

(synth-fun sum-of-even-squares ((xs (Seq Int))) Int)

(constraint (= (sum-of-even-squares (seq.of 16 27 -8 7)) 320))
(constraint (= (sum-of-even-squares (seq.of -4 -2 7 0 12 14 9)) 360))
(constraint (= (sum-of-even-squares (seq.of 0 -4 22 -8 20)) 964))
(constraint (= (sum-of-even-squares (seq.of 15 27 -7 29 11 -8)) 64))
(constraint (= (sum-of-even-squares (seq.of 22 28 -7)) 1268))
(constraint (= (sum-of-even-squares (seq.of 21 -2 1 24 26 7 27 13)) 1256))

(check-synth)
