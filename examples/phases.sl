; A buffer is filled with n items and then drained. Show that it ends up empty.
(set-logic LIA)

(synth-fun filling ((n Int) (items Int)) Bool)
(synth-fun draining ((left Int) (items Int)) Bool)

(chc-constraint ((n Int)) (>= n 0) (filling n 0))
(chc-constraint ((n Int) (k Int)) (and (filling n k) (< k n)) (filling n (+ k 1)))
(chc-constraint ((n Int) (k Int)) (and (filling n k) (>= k n)) (draining n k))
(chc-constraint ((n Int) (k Int)) (and (draining n k) (> n 0)) (draining (- n 1) (- k 1)))
(chc-constraint ((n Int) (k Int)) (and (draining n k) (<= n 0) (distinct k 0)) false)

(check-synth)
