;;; The numerical primitives that irteus takes from C. They need no irteus.

(lisp::load-module "irteus")

(defvar *seed* 1)

(defun noise (rows columns)
  (let ((result (make-matrix rows columns)))
    (dotimes (i (* rows columns) result)
      (setq *seed* (mod (* *seed* 48271) 2147483647))
      (setf (aref (array-entity result) i) (- (/ *seed* 1073741823.5) 1)))))

(defun diagonal-of (values)
  (let ((result (make-matrix (length values) (length values))))
    (dotimes (i (length values) result)
      (setf (aref result i i) (elt values i)))))

(defun rebuilt (left values right)
  (m* (m* left (diagonal-of values)) (transpose right)))

(defun awkward-matrices (size)
  "Random, zero, diagonal, of rank 1, and a cycle, on which plain QR steps stall."
  (let ((cycle (make-matrix size size)))
    (dotimes (i size)
      (setf (aref cycle i (mod (1+ i) size)) 1.0))
    (list (noise size size) (make-matrix size size) (diagonal-of (array-entity (noise 1 size)))
          (m* (noise size 1) (noise 1 size)) cycle)))

(defun trace-of (square)
  (let ((sum 0.0))
    (dotimes (i (array-dimension square 0) sum)
      (incf sum (aref square i i)))))

(test "singular factors give the matrix back, in every shape and through LAPACKE"
  (dolist (given (append (awkward-matrices 1) (awkward-matrices 2) (awkward-matrices 6)
                         (list (noise 7 3) (noise 3 7) (noise 70 66) (noise 20 66))))
    (let ((factors (sv-decompose given)))
      (check-near (apply #'rebuilt factors) given 1.0e-12)
      (check-near (m* (transpose (third factors)) (third factors))
                  (unit-matrix (array-dimension given 1)) 1.0e-12)
      (check (apply #'>= (append (coerce (second factors) cons) '(0))) t))))

(test "repeated values do not stall the iterations"
  (dotimes (i 300)
    (let* ((size (+ 2 (mod i 7)))
           (turn (first (sv-decompose (noise size size))))
           (values (map float-vector #'(lambda (x) (round (* 1.2 x))) (array-entity (noise 1 size))))
           (given (rebuilt turn values turn))
           (eigen (ql-decompose given)))
      (check-near (apply #'rebuilt (sv-decompose given)) given 1.0e-12)
      (check-near (rebuilt (second eigen) (first eigen) (second eigen)) given 1.0e-12)
      (check-near (sort (first (qr-decompose given)) #'<) (sort values #'<) 1.0e-10))))

(test "huge and tiny matrices neither overflow nor vanish"
  (dolist (size '(1.0e200 1.0e-200))
    (check-near (scale (/ 1 size) (second (sv-decompose (scale-matrix size #2f((3 0) (4 5))))))
                (float-vector (sqrt 45) (sqrt 5)))))

(test "symmetric eigenvectors give the matrix back"
  (dolist (given (mapcan #'awkward-matrices '(1 2 3 7 66)))
    (let* ((symmetric (m+ given (transpose given)))
           (found (ql-decompose symmetric)))
      (check-near (rebuilt (second found) (first found) (second found)) symmetric 1.0e-11))))

(test "the eigenvalues and their squares add up to the traces"
  (dolist (given (mapcan #'awkward-matrices '(1 2 3 4 7 66)))
    (let* ((found (qr-decompose given))
           (real (first found))
           (imaginary (second found)))
      (check-near (list (reduce #'+ real) (reduce #'+ imaginary)
                        (- (v. real real) (v. imaginary imaginary)))
                  (list (trace-of given) 0 (trace-of (m* given given)))
                  1.0e-9))))

(test "orders and signs are those of irteusgl"
  (let ((given #2f((2 0 1) (0 2 0) (1 0 2)))
        (half (sqrt 0.5)))
    (check-near (qr-decompose given) '(#f(3 1 2) #f(0 0 0)))
    (check-near (ql-decompose given)
                (list #f(2 3 1) (matrix (list 0 half half) '(-1 0 0) (list 0 half (- half))))))
  (check-near (qr-decompose #2f((0 -1) (1 0))) '(#f(0 0) #f(-1 1)))
  (check-near (first (sv-decompose #2f((1 2 3) (4 5 7))))
              #2f((-0.363631 -0.931543 0) (-0.931543 0.363631 0)) 1.0e-6)
  (check (lu-decompose2 (matrix '(1 2 3) '(4 5 7) '(2 -1 9))) #(2 3 3)))

(test "a matrix with a NaN gives nil"
  (dolist (size '(3 66))
    (let ((spoilt (noise size size)))
      (setf (aref spoilt 1 0) *nan*)
      (check (list (sv-decompose spoilt) (ql-decompose spoilt) (qr-decompose spoilt)
                   (pseudo-inverse2 spoilt))
             '(nil nil nil nil)))))

(test "equations are solved, also over their own constants"
  (let* ((given (noise 5 5))
         (wanted #f(1 -2 3 0.5 0))
         (factors (make-matrix 5 5))
         (swaps (lu-decompose2 given factors))
         (constants (transform given wanted)))
    (check-near (sv-solve given constants) wanted 1.0e-10)
    (check-near (lu-solve2 factors swaps constants constants) wanted 1.0e-10))
  (check-near (sv-solve #2f((1 1) (1 1)) #f(2 2)) #f(1 1))
  (check (lu-decompose2 (matrix '(1 2) '(0 0))) nil)
  (check-near (mapcar #'matrix-determinant '(#2f((0 1) (1 0)) #2f((1 2) (2 4)) #2f((2 1) (1 3))))
              '(-1 0 5)))

(test "the pseudo-inverse leaves tiny singular values as they are"
  (let ((wide (noise 3 7)))
    (check-near (m* wide (pseudo-inverse2 wide)) (unit-matrix 3) 1.0e-12)
    (check-near (m* (pseudo-inverse2 (transpose wide)) (transpose wide)) (unit-matrix 3) 1.0e-12))
  (check-near (pseudo-inverse2 #2f((2 0) (0 0.00005))) #2f((0.5 0) (0 0.00005)) 1.0e-12))

(test "a product of rotations stays a rotation"
  (let ((step (rpy-matrix 0.1 0.2 0.3))
        (turn (unit-matrix 3)))
    (check-near (rotm3* step step) (m* step step) 1.0e-14)
    (dotimes (i 20000)
      (rotm3* turn step turn))
    (check-near (m* turn (transpose turn)) (unit-matrix 3) 1.0e-14))
  (check-near (matrix-row (rotm3* (scale-matrix 1.01 (rpy-matrix 1 2 3)) (unit-matrix 3)) 0)
              #f(-0.220998 0.903841 -0.366377) 1.0e-6))

(test "rows of points are moved, read and written"
  (let* ((turn (rotation-matrix pi/2 :z))
         (moved (c-coords-transform-vector #f(10 0 0) turn #2f((1 0 0 7) (0 1 0 8)))))
    (check-near moved #2f((10 1 0 7) (9 0 0 8)))
    (check-near (c-coords-transform-vector #f(10 0 0) turn moved moved t) #2f((1 0 0 7) (0 1 0 8)))
    (c-matrix-row moved 0 #f(1 2 3 4) t)
    (check (c-matrix-row moved 0) #f(1 2 3 4)))
  (check (fvector-replace (float-vector 0 0 0) #f(1 2 3 4) 1 3 2) #f(0 3 4)))

(test "statistics"
  (check-near (list (vmean '(1 2 6)) (variance #i(1 2 6)) (covariance #(1 2 3) #f(2 4 6)))
              (list 3 (/ 14.0 3) 2))
  (check-near (list (vector-array-mean #2f((1 5) (3 -1))) (vector-array-variance #2f((1 5) (3 -1)))
                    (vector-array-max-min #2f((1 5) (3 -1))))
              '(#f(2 2) #f(1 9) (#f(3 5) #f(1 -1))))
  (check (mapcar #'c-isnan (list *nan* 1.0 nil)) '(t nil nil)))

(test "wrong arguments are named"
  (check-error (m+ (unit-matrix 2) (unit-matrix 3)) error "m+")
  (check-error (vmean nil) type-error "one or more numbers")
  (check-error (c-matrix-row (unit-matrix 2) 2) index-error "below 2")
  (check-error (lu-solve2 (unit-matrix 2) #(1 9) #f(1 1)) type-error "row numbers")
  (check-error (ql-decompose (noise 2 3)) error "square"))
