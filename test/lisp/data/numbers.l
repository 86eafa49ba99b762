;;; Integers of any size, ratios, rounding, bits and random numbers.

(defvar *seed* (integer-vector 2024 0))

(defun random-integer ()
  "Of any sign, often at the edge of the fixnums or of a limb."
  (let ((edge (ash 1 (elt '(0 5 31 60 61 62 63 64 65 128 200) (random 11 *seed*)))))
    (* (if (zerop (random 2 *seed*)) 1 -1)
       (+ edge (if (zerop (random 2 *seed*)) (- (random 3 *seed*) 1) (random edge *seed*))))))

(test "fixnums overflow into bignums and come back"
  (check (prin1-to-string (1+ most-positive-fixnum)) "2305843009213693952")
  (check (prin1-to-string (1- most-negative-fixnum)) "-2305843009213693953")
  (check (prin1-to-string (/ most-negative-fixnum -1)) "2305843009213693952")
  (check (prin1-to-string (abs most-negative-fixnum)) "2305843009213693952")
  (check (prin1-to-string (* 4294967296 4294967296)) "18446744073709551616")
  (check (eq (- (1+ most-positive-fixnum)) most-negative-fixnum) t)
  (check (eq (ash -1 61) most-negative-fixnum) t)
  (check (integerp (ash 1 61)) nil))

(test "the laws of arithmetic and of bits hold across the representations"
  (dotimes (i 500)
    (let ((a (random-integer)) (b (random-integer)) (count (random 130 *seed*)))
      (check (- (+ a b) b) a)
      (check (* (+ a b) (- a b)) (- (expt a 2) (* b b)))
      (check (+ (logand a b) (logior a b)) (+ a b))
      (check (logxor a b) (- (logior a b) (logand a b)))
      (check (ash a count) (* a (expt 2 count)))
      (check (ash a (- count)) (floor a (expt 2 count)))
      (check (ldb (dpb b a count 70) count 70) (ldb b 0 70))
      (check (parse-integer (prin1-to-string a)) a)
      (check (* (gcd a b) (lcm a b)) (abs (* a b)))
      (check (<= (expt (isqrt (abs a)) 2) (abs a) (1- (expt (1+ (isqrt (abs a))) 2))) t)
      (unless (zerop b)
        (check (+ (* (/ a b) b) (mod a b)) a)))))

(test "ratios round exactly"
  (let ((ratios '(5/2 7/2 -5/2 -7/2 1/3 -1/3 -5/3)))
    (check (mapcar #'floor ratios) '(2 3 -3 -4 0 -1 -2))
    (check (mapcar #'ceiling ratios) '(3 4 -2 -3 1 0 -1))
    (check (mapcar #'truncate ratios) '(2 3 -2 -3 0 0 -1))
    (check (mapcar #'round ratios) '(2 4 -2 -4 0 0 -2)))
  (check (round (+ (expt 10 30) 1/2)) (expt 10 30))
  (check (list (floor -7 2) (ceiling 7 2) (round 7.0 2)) '(-4 4 4)))

(test "ratios take part in all arithmetic"
  (check (list (abs -1/2) (max 1/2 1/3) (mod 7/2 1) (expt 2/3 3) (1+ 1/2)) '(1/2 0.5 1/2 8/27 3/2))
  (check (float (/ (+ (expt 10 400) 1/3) (expt 10 399))) 10.0)
  (check-error (+ 1 (instance ratio :init 1 0)) value-error))

(test "a bignum becomes the nearest float"
  (check (- (round (float (+ (expt 2 70) (expt 2 17) 1))) (expt 2 70)) (expt 2 18))
  (check (- (round (float (+ (expt 2 70) (expt 2 17)))) (expt 2 70)) 0)
  (check-near (log (expt 10 1000) 10) 1000.0))

(test "what has no value is an error"
  (check-error (mod 1 0) value-error "zero")
  (check-error (/ (expt 2 100) 0) value-error "zero")
  (check-error (round (sqrt -1)) value-error "finite")
  (check-error (< 2 1 'a) type-error "number")
  (check-error (isqrt -1) type-error))

(test "an integer past the limit is refused before it is computed"
  (check-error (expt 10 (expt 10 12)) value-error "too large")
  (check-error (ash 1 most-positive-fixnum) value-error "too large")
  (check (list (expt 1 (expt 10 12)) (expt -1 (1+ (expt 10 12))) (ash 0 (expt 10 12))) '(1 -1 0))
  (check (ash -5 most-negative-fixnum) -1))

(test "bits are counted as in two's complement"
  (check (mapcar #'integer-length '(0 -1 255 256 -256 -257)) '(0 0 8 9 8 9))
  (check (mapcar #'logcount (list 0 -1 13 -13 (1- (expt 2 100)))) '(0 0 3 2 100)))

(test "a seed gives the numbers that it gives in EusLisp"
  (let ((state (integer-vector 123456 789012)))
    (check (list (random 1000 state) (random 1000 state)) '(59 359))
    (check-near (random 1.0 state) 0.768644)
    (check (random 1000000000 state) 244015327)))

(test "a copy of a random state repeats its draws"
  (let ((copy (make-random-state *seed*)))
    (check (random (expt 10 40) copy) (random (expt 10 40) *seed*)))
  (check-error (random 5 "state") type-error))
