; The carry of a full adder, in a circuit where every input passes through exactly three gates,
; so that all signals arrive together. Each nonterminal is one layer.
(set-logic BV)

(synth-fun carry ((a Bool) (b Bool) (c Bool)) Bool
  ((Output Bool) (Second Bool) (First Bool) (Input Bool))
  ((Output Bool ((and Second Second) (or Second Second) (xor Second Second)))
   (Second Bool ((and First First) (or First First) (xor First First) (not First)))
   (First Bool ((and Input Input) (or Input Input) (xor Input Input) (not Input)))
   (Input Bool (a b c))))

(declare-var a Bool)
(declare-var b Bool)
(declare-var c Bool)
(constraint (= (carry a b c) (or (and a b) (and c (xor a b)))))

(check-synth)
