; What some items cost in cash, where the smallest coin is 0.05.
(synth-fun cash ((price Numeric) (count Numeric)) Numeric
  ((N Numeric))
  ((N Numeric (price count (numeric 0.05) (number.add N N) (number.multiply N N) (number.round N N)))))
(constraint (= (cash (numeric 1.99) (numeric 3)) (numeric 5.95)))
(constraint (= (cash (numeric 0.42) (numeric 4)) (numeric 1.7)))
(constraint (= (cash (numeric 12.01) (numeric 1)) (numeric 12)))
(check-synth)
