; The larger of two integers, stated as a relation: no smaller than either, and one of them.
(set-logic LIA)

(synth-fun max ((x Int) (y Int)) Int
  ((I Int) (B Bool))
  ((I Int (x y 0 1 (+ I I) (- I I) (ite B I I)))
   (B Bool ((<= I I) (= I I) (and B B) (not B)))))

(declare-var x Int)
(declare-var y Int)
(constraint (>= (max x y) x))
(constraint (>= (max x y) y))
(constraint (or (= (max x y) x) (= (max x y) y)))

(check-synth)
