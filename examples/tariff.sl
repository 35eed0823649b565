; A bill for some kilowatt-hours: 12.5 and 0.3 for each, but 0.45 for each beyond 200.
(set-logic LRA)

(synth-fun bill ((used Real)) Real)

(declare-var used Real)
(constraint (=> (<= used 200) (= (bill used) (+ 12.5 (* 0.3 used)))))
(constraint (=> (> used 200) (= (/ (- (bill used) 72.5) 0.45) (- used 200))))

(check-synth)
