; Remove the angle brackets from a text, with nothing but replacement and concatenation.
; A replacement removes one bracket, so the answer must nest several.
(set-logic SLIA)

(synth-fun remove-angles ((arg String)) String
  ((S String))
  ((S String (arg "" "<" ">" (str.replace S S S) (str.++ S S)))))

(constraint (= (remove-angles "x < y or y > z") "x  y or y  z"))
(constraint (= (remove-angles "<b>bold<i>") "bboldi"))
(constraint (= (remove-angles "<one> <two> <three>") "one two three"))

(check-synth)
