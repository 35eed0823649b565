; Count one more visit to a page, and leave the other counts as they are.
(set-logic ALIA)

(synth-fun visit ((counts (Array Int Int)) (page Int)) (Array Int Int))

(declare-var counts (Array Int Int))
(declare-var page Int)

(constraint (= (select (visit counts page) page) (+ (select counts page) 1)))
(constraint (forall ((other Int))
  (=> (distinct other page) (= (select (visit counts page) other) (select counts other)))))

(check-synth)
