; A loop invariant, with no grammar given. It proves the assertion of:
;   left = n; done = 0; while (left != 0) { left--; done++; } assert(done == n);
(set-logic LIA)

(synth-inv inv ((n Int) (left Int) (done Int)))

(define-fun start ((n Int) (left Int) (done Int)) Bool
  (and (= left n) (= done 0)))
(define-fun step ((n Int) (left Int) (done Int) (n! Int) (left! Int) (done! Int)) Bool
  (and (distinct left 0) (= n! n) (= left! (- left 1)) (= done! (+ done 1))))
(define-fun finish ((n Int) (left Int) (done Int)) Bool
  (=> (= left 0) (= done n)))

(inv-constraint inv start step finish)

(check-synth)
