(defun v (&rest numbers) (apply #'float-vector numbers))

(defun uneven (rows columns)
  (let ((made (make-matrix rows columns)))
    (dotimes (i rows made)
      (dotimes (j columns) (setf (aref made i j) (sin (* (+ i 1.5) (+ j 1.25) (+ j 2))))))))

(defun plain-product (a b)
  (let ((made (make-matrix (array-dimension a 0) (array-dimension b 1))))
    (dotimes (i (array-dimension a 0) made)
      (dotimes (j (array-dimension b 1))
        (dotimes (k (array-dimension a 1))
          (incf (aref made i j) (* (aref a i k) (aref b k j))))))))

(test "products of every size may overwrite their operands"
  (dolist (size '(1 2 3 6 7 20))
    (let ((a (uneven size size)) (b (uneven size size)))
      (check-near (m* a a a) (plain-product b b))
      (check-near (transpose (transpose a a) a) (plain-product b b)))))

(test "a matrix times its inverse is the identity"
  (dolist (size '(1 2 5 20))
    (check-near (m* (uneven size size) (inverse-matrix (uneven size size))) (unit-matrix size))))

(test "a small matrix is not taken for a singular one"
  (check-near (scale-matrix 1e-12 (inverse-matrix (scale-matrix 1e-12 (unit-matrix 2))))
              (unit-matrix 2)))

(test "lu-solve may overwrite its constants"
  (let* ((factors (matrix '(0 2) '(4 0))) (order (lu-decompose factors)) (b (v 6 8)))
    (check (lu-solve factors order b b) (v 2 3))
    (check-error (lu-solve factors #(0 2) b) type-error "row order")))

(test "singular equations are an error"
  (check-error (simultaneous-equation (matrix '(1 2) '(2 4)) (v 1 2)) error "singular"))

(test "the pseudo-inverse of an outer product is its transpose over its squared norm"
  (check-near (pseudo-inverse (matrix '(1 2 2) '(2 4 4)))
              (scale-matrix (/ 1.0 45) (matrix '(1 2) '(2 4) '(2 4)))))

(test "a half turn has an axis"
  (let ((turn (rotation-angle (matrix '(0 -1 0) '(-1 0 0) '(0 0 -1)))))
    (check-near (car turn) pi)
    (check-near (abs (v. (cadr turn) (normalize-vector (v 1 -1 0)))) 1.0)))

(test "rows and columns are checked"
  (check-error (matrix-row (unit-matrix 2) 2) error "below 2")
  (check-error (matrix-column (v 1 2) 0) type-error "a matrix")
  (check (matrix '(1) '(3 4)) #2f((1 0) (3 4))))

(test "a matrix whose slots claim too much is refused"
  (let ((broken (unit-matrix 2)))
    (setq (broken . dim0) 1000)
    (check-error (transpose broken) type-error "a matrix")))
