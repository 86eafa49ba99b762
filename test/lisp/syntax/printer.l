;;; The printer, pprint and dumps.

(defun again (object) (read-from-string (prin1-to-string object)))
(defun exactly (object) (let ((*print-exact-floats* t)) (prin1-to-string object)))
(defun nested (depth) (let (tree) (dotimes (i depth) (setq tree (list tree))) tree))
(defvar *deep* (nested 100000))

(test "floats print as in EusLisp, also where rounding adds a digit"
  (check (prin1-to-string '(9.999996 99999.99 0.9999996 0.00010001 100000.1 -0.0 0.1234565e1))
         "(10.0 100000.0 1.0 0.0001 1.000001e+05 0.0 1.23456)"))

(test "exact floats are as short as they can be"
  (check (exactly '(0.1 100.0 -0.0 1e22 1.5e-7 123456789.125 0.0001 5e-324))
         "(0.1 100.0 -0.0 1.0e+22 1.5e-07 123456789.125 0.0001 5.0e-324)")
  (check (exactly (list pi (+ 0.1 0.2))) "(3.141592653589793 0.30000000000000004)"))

(test "exact floats read back"
  (let ((number 1e-300) (wrong 0))
    (while (< number 1e300)
      (unless (eql number (read-from-string (exactly number))) (incf wrong))
      (setq number (* number -1.0371 -1.2913)))
    (check wrong 0))
  (check (read-from-string (exactly (list (/ 1.0 0.0) (/ -1.0 0.0)))) (list (/ 1.0 0.0) (/ -1.0 0.0))))

(test "any symbol reads back"
  (dolist (name '("" "." "1.5" "1E5" "1/2" "+1" "a" "A B" "A:B" "A|B" "A\\B" "#A" "A;" "A%" "é"))
    (check (eq (again (intern name)) (intern name)) t)
    (check (eq (again (intern name "KEYWORD")) (intern name "KEYWORD")) t)
    (check (eq (again (intern name "SYSTEM")) (intern name "SYSTEM")) t)))

(test "a circle is an error unless *print-circle* is set or a limit ends it"
  (let ((ring (list 1 2)) (knot (list 1)) (box (vector nil)))
    (rplacd (cdr ring) ring)
    (rplaca knot knot)
    (setf (aref box 0) (list box))
    (dolist (object (list ring knot box))
      (check-error (prin1-to-string object) error "circular"))
    (check (let ((*print-circle* t)) (prin1-to-string (list ring knot box)))
           "(#1=(1 2 . #1#) #2=(#2#) #3=#((#3#)))")
    (check (let ((*print-length* 3)) (prin1-to-string ring)) "(1 2 1 ...)")
    (check (let ((*print-level* 2)) (prin1-to-string knot)) "((#))")))

(test "a long list prints, and so does a deep one"
  (check (length (prin1-to-string (make-list 200000 :initial-element 1))) 400001)
  (check (length (prin1-to-string (nested 1000))) 2003)
  (check (length (prin1-to-string *deep*)) 200003)
  (check (length (let ((*print-circle* t)) (prin1-to-string *deep*))) 200003))

(test "an array whose slots were spoiled prints as an object"
  (let ((grid (make-array '(2 2))))
    (setq (grid . dim0) 1000)
    (check (subseq (prin1-to-string grid) 0 7) "#<array")))

(test ":prin1 writes in its place among the text around it"
  (defclass tag :super propertied-object)
  (defmethod tag (:prin1 (&optional (out t)) (princ "<tag>" out)))
  (let ((item (instantiate tag)))
    (check (with-output-to-string (out) (format out "a ~a b ~7a|" (list 1 item) item))
           "a (1 <tag>) b <tag>  |")))

(test "an object's name is printed after its address"
  (let ((item (instantiate propertied-object)))
    (send item :name "arm")
    (check (subseq (princ-to-string item) (- (length (princ-to-string item)) 5)) " arm>")))

(test "pprint breaks what does not fit"
  (check (with-output-to-string (out)
           (pprint '(defun f (x) (setq alpha 1 beta 2) '((one two) (three four) . five)) out 0 22))
         "(defun f (x)
   (setq
      alpha 1
      beta 2)
   '((one two)
     (three four)
     . five))
"))

(test "a dump keeps sharing, exact floats, classes and tables"
  (defclass part :slots (owner data))
  (defclass row :super float-vector :element-type :float)
  (let* ((part (instantiate part)) (table (make-hash-table :test #'equal))
         (filled (make-array '(3) :fill-pointer 1 :initial-element 7)))
    (setf (gethash "key" table) part
          (part-owner part) table
          (part-data part) (list (/ pi 7) vector *package* #'car filled (instantiate row 2)))
    (dolist (dump (list #'dump-object #'dump-structure))
      (funcall dump "dump" part)
      (let* ((copy (read-file "dump")) (data (part-data copy)))
        (check (eq (gethash "key" (part-owner copy)) copy) t)
        (check (mapcar #'eql data (list (/ pi 7) vector *package* #'car)) '(t t t t))
        (check (list (fill-pointer (nth 4 data)) (class (nth 5 data))) (list 1 row))))))

(test "a function that holds no variables prints as its source"
  (defun double (x) (* 2 x))
  (check (prin1-to-string #'double) "(lambda-closure double 0 0 (x) (* 2 x))")
  (dump-structure "dump" (list #'double #'double #'(lambda (x) (- x))))
  (check (mapcar #'(lambda (f) (funcall f 4)) (read-file "dump")) '(8 8 -4))
  (check-error (let ((n (random 5))) (dump-structure "dump" #'(lambda () n))) error "reads back"))

(test "a dump that fails leaves the old file"
  (dump-structure "kept" '(old))
  (check-error (dump-structure "kept" (list 1 (let ((n 0)) #'(lambda () (incf n))))) error)
  (check (read-file "kept") '(old)))

(test "a loadable dump restores a cube"
  (setq solid (make-cube 1 2 3))
  (dump-loadable-structure "cube.l" solid)
  (setq solid nil)
  (load "cube.l")
  (check-near (send solid :volume) 6.0))
