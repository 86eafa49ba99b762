;;; Habits of EusLisp that irteus and its models lean on. The values are EusLisp's.

(test "the test for a NaN finds one, though a NaN is unordered"
  (check (mapcar #'(lambda (x) (and (> x 0) (< x 0))) (list *nan* 1.0 0 -1)) '(t nil nil nil))
  (check (mapcar #'(lambda (x) (and (numberp x) (< x 0.0) (> x 0.0))) (list *nan* 0.0)) '(t nil))
  (check (let ((x *nan*)) (list (> x 0) (< x 0) (and (> x 0) (< x 1)))) '(nil nil nil)))

(test "<= and >= hold for a NaN, in every way that they are called"
  (defun both (x) (list (>= x 0.0) (<= x 0) (<= 0.0 (* 1.0 x) 1.0) (funcall (identity #'>=) x 1/2)))
  (check (mapcar #'both (list (- *inf* *inf*) -1.0)) '((t t t t) (nil t nil nil))))

(test "a cosine that was rounded past 1 has an angle"
  (check (list (acos 1.0000000000000002) (asin -1.0000000000000004)) (list 0.0 -pi/2))
  (check (let ((angle (acos 1.000001))) (= angle angle)) nil))

(test "an exponent needs no digits"
  (check (read-from-string "(1000000f 1e 2d- 1.5f 6dof)") (list 1.0e6 1.0 2.0 1.5 '6dof)))

(test "to cascaded-coords an unknown reference is the world"
  (let ((child (make-cascoords :parent (make-cascoords :rpy '(1 2 3)) :rpy '(3 2 1))))
    (check-near (send (send child :translate #f(1 2 3) :locate) :worldpos) #f(1 2 3))))

(test "a face may have shrunk to a point or a line"
  (let ((shape (instance faceset :init
                         :faces (mapcar #'(lambda (points) (instance face :init :vertices points))
                                        (list (list (float-vector 0 0 0))
                                              (list (float-vector 0 0 0) (float-vector 1 0 0))
                                              (list (float-vector 0 0 0) (float-vector 4 0 0)
                                                    (float-vector 0 4 0)))))))
    (check (mapcar #'length (send-all (send shape :faces) :edges)) '(1 2 3))
    (dolist (file '("shape.stl" "shape.obj"))
      (check-near (send-all (send (read-mesh (write-mesh shape file)) :faces) :area) '(8)))
    (check (write-picture shape "shape.svg") "shape.svg")))

(test "subseq takes the elements of any array, and nil has no dimension"
  (check (subseq #2f((1 2) (3 4)) 1 3) #f(2 3))
  (check (array-dimension nil 1) nil))

(test "dump-structure takes a stream"
  (check (with-output-to-string (out) (dump-structure out '(1 2) "a")) (format nil "(1 2)~%\"a\"~%")))
