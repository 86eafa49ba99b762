(defun v (&rest numbers) (apply #'float-vector numbers))

(defun counting (length)
  (let ((made (instantiate float-vector length)))
    (dotimes (i length made) (setf (aref made i) (1+ i)))))

(test "long vectors sum to what the formulas say"
  (dolist (n '(15 16 17 100 1003))
    (check (v. (counting n) (counting n)) (float (/ (* n (+ n 1) (+ n n 1)) 6)))
    (check (distance2 (scale 3 (counting n)) (v+ (counting n) (counting n))) (norm2 (counting n)))))

(test "a result may be either operand"
  (dolist (operation (list #'v+ #'v- #'v* #'v-abs))
    (let ((expected (funcall operation (v 2 3 5) (v 7 -11 13))))
      (let ((a (v 2 3 5))) (check (funcall operation a (v 7 -11 13) a) expected))
      (let ((b (v 7 -11 13))) (check (funcall operation (v 2 3 5) b b) expected)))))

(test "integer-vectors stay integer-vectors"
  (check (v+ #i(1 2) #i(3 4)) #i(4 6))
  (check (scale 0.5 #i(3 -5)) #i(1 -2))
  (check (vmax #i(3 4) #i(5 1)) #i(5 4))
  (check (v. #i(1 2) #i(3 4)) 11)
  (check (norm #i(3 4)) 5.0)
  (check-error (v+ #i(1 2) (v 1 2)) type-error "integer-vector")
  (check-error (scale 1e20 #i(1)) error "exactly"))

(test "sums and gaps of several vectors"
  (check (v++ (v 1 2) (v 3 4) (v 10 10)) (v 14 16))
  (check (v-abs (v 1 5) (v 3 4)) (v 2 1)))

(test "normalizing works at any size, and leaves zero"
  (check-near (normalize-vector (v 3e-200 -4e-200)) (v 0.6 -0.8))
  (check (normalize-vector (v 0 0 0)) (v 0 0 0)))

(test "a wrong operand is named"
  (check-error (v+ (v 1 2 3) '(1 2 3)) type-error "argument 2")
  (check-error (v+ (v 1 2 3) (v 1 2 3) (v 0 0)) error "length 3 as argument 3")
  (check-error (minimal-box (list (v 1 2 3) (v 1 2)) (v 0 0 0) (v 0 0 0)) error "length 3")
  (check-error (rotate-vector (v 1 2) 1 :x) error "2 dimensions")
  (check-error (rotate-vector (v 1 2 3) 1 :w) type-error "an axis"))

(test "a vector turns about any axis"
  (check-near (rotate-vector (v 1 0 0) (/ 2pi 3) (v 2 2 2)) (v 0 1 0))
  (check-near (rotate-vector (v 1 0 0) pi/2 :-z) (v 0 -1 0)))
