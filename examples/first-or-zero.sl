; The first element of a list, or 0 if it has none. `head` has no value on `nil`, so it needs a guard.
(set-logic ALL)
(declare-datatype List ((nil) (cons (head Int) (tail List))))

(synth-fun first ((l List)) Int)

(declare-var x Int)
(declare-var rest List)

(constraint (= (first nil) 0))
(constraint (= (first (cons x rest)) x))

(check-synth)
