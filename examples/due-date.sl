; An invoice is due on the last day of the month after it was written.
(synth-fun due ((written DateTime)) DateTime
  ((D DateTime) (N Int))
  ((D DateTime (written (date.add_days D N) (date.add_months D N) (date.start_of_months D N)))
   (N Int (1 2 (- 1)))))
(constraint (= (due (date-time "2024-01-15")) (date-time "2024-02-29")))
(constraint (= (due (date-time "2023-12-01")) (date-time "2024-01-31")))
(constraint (= (due (date-time "2025-03-31")) (date-time "2025-04-30")))
(check-synth)
