; The sum of the magnitudes, as a line of text. This task needs probe-strings too.
(set-logic ALL)

(synth-fun report-total ((xs (Seq Int))) String
  ((S String) (N Int) (L (Seq Int)))
  ((S String ("total" ":" " " (str.++ S S) (str.from_int N)))
   (N Int (0 1 (+ N N) (seq.len L) (seq.sum L) (seq.max L) (str.len S)))
   (L (Seq Int) (xs (seq.rev L) (seq.map.abs L) (seq.filter.gt L N) (seq.take L N)))))

(constraint (= (report-total (seq.of 1 -3 -1 13)) "total: 18"))
(constraint (= (report-total (seq.of 10 8 4 5 3 1 13)) "total: 44"))
(constraint (= (report-total (seq.of 24 -9 1 29 12)) "total: 75"))
(constraint (= (report-total (seq.of 23 10 21 2 7 -7)) "total: 70"))
(constraint (= (report-total (seq.of -1 -7 18)) "total: 26"))
(constraint (= (report-total (seq.of 9 5 22 -2 1 -9 16 19)) "total: 83"))

(check-synth)
