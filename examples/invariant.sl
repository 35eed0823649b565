; A loop hands out three tickets for each of forty seats. At its end there are 120 tickets.
(set-logic LIA)

(synth-inv inv ((seats Int) (tickets Int)))

(define-fun start ((seats Int) (tickets Int)) Bool (and (= seats 0) (= tickets 0)))
(define-fun step ((seats Int) (tickets Int) (seats! Int) (tickets! Int)) Bool
  (and (< seats 40) (= seats! (+ seats 1)) (= tickets! (+ tickets 3))))
(define-fun goal ((seats Int) (tickets Int)) Bool (=> (>= seats 40) (= tickets 120)))

(inv-constraint inv start step goal)
(check-synth)
