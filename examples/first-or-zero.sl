; The first element of a list, or 0 if it has none. `head` has no value on `nil`, so it needs a guard.
(set-logic ALL)
(declare-datatype List ((nil) (cons (head Int) (tail List))))
(synth-fun first ((l List)) Int)
(constraint (= (first nil) 0))
(constraint (= (first (cons 7 nil)) 7))
(constraint (= (first (cons 3 (cons 9 nil))) 3))
(constraint (= (first (cons 12 (cons 5 (cons 8 nil)))) 12))
(check-synth)
