; The average of two unsigned words, rounded down, without overflow.
; The specification may use a ninth bit; the answer has to do with eight.
(set-logic BV)

(synth-fun average ((x (_ BitVec 8)) (y (_ BitVec 8))) (_ BitVec 8)
  ((E (_ BitVec 8)))
  ((E (_ BitVec 8) (x y #x01 (bvadd E E) (bvand E E) (bvor E E) (bvxor E E) (bvlshr E E)))))

(define-fun wide ((x (_ BitVec 8))) (_ BitVec 9) ((_ zero_extend 1) x))

(declare-var a (_ BitVec 8))
(declare-var b (_ BitVec 8))
(constraint (= (average a b) ((_ extract 8 1) (bvadd (wide a) (wide b)))))

(check-synth)
