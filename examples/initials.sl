; From a first and a last name to the initials.
(set-logic SLIA)

(synth-fun initials ((name String)) String
  ((S String) (I Int))
  ((S String (name " " "." (str.++ S S) (str.at S I) (str.substr S I I)))
   (I Int (0 1 (+ I I) (str.len S) (str.indexof S S I)))))

(constraint (= (initials "Ada Lovelace") "A.L."))
(constraint (= (initials "Grace Hopper") "G.H."))
(constraint (= (initials "Alonzo Church") "A.C."))

(check-synth)
