;;; What Nereus takes over from Common Lisp. The values are that standard's.

(defun supplied (&optional (a 1 a-given) &key (b 2 b-given)) (list a a-given b b-given))
(test "supplied-p variables"
  (check (list (supplied) (supplied nil :b 2)) '((1 nil 2 nil) (nil t 2 t)))
  (check (supplied 0 :c 1 :allow-other-keys t) '(0 t 2 nil)))

(defmacro for ((variable from &optional (to 3)) &body body)
  `(do ((,variable ,from (1+ ,variable))) ((> ,variable ,to)) ,@body))
(defmacro whole (&whole form first . others) `'(,form ,first ,others))
(test "macros take their arguments apart"
  (check (let (seen) (for (i 2) (push i seen)) seen) '(3 2))
  (check (whole 1 2) '((whole 1 2) 1 (2)))
  (check-error (eval '(for ())) argument-error "pattern"))

(test "destructuring-bind"
  (check (destructuring-bind (a (b . c) &optional (d 4 given) &rest more &key (e 5) ((:f g))) '(1 (2 . 3) 9 :f 6)
           (list a b c d given more e g))
         '(1 2 3 9 t (:f 6) 5 6))
  (check-error (destructuring-bind (a) '(1 2) a) argument-error))

(test "macrolet makes places too"
  (let ((pair (list 1 2)))
    (macrolet ((left () '(car pair)))
      (incf (left) 10)
      (check (list (left) (macroexpand-1 '(when a b))) '(11 (if a (progn b)))))))

(test "places"
  (let ((plist (list :a 1)) (vector (vector 1 2 3)) (i 0) (x 1) (y 2))
    (incf (getf plist :a))
    (setf (getf plist :b) 5)
    (rotatef (aref vector i) (aref vector (+ i 2)))
    (psetf x y y x)
    (check (list plist vector (shiftf x y 9) x y) '((:b 5 :a 2) #(3 2 1) 2 1 9))))

(test "types"
  (check (mapcar #'(lambda (type) (typep 3 type))
                 '(integer number float (integer 0 2) (or string fixnum) (member 1 3) t nil))
         '(t t nil nil t t t nil))
  (check (list (typep "a" 'string) (typep "a" vector) (typep nil 'list) (typep (expt 2 80) 'integer)) '(t t t t))
  (check (mapcar #'(lambda (x) (typecase x (null :null) (symbol :symbol) (float :float) (otherwise :other)))
                 '(nil a 1.5 (1)))
         '(:null :symbol :float :other))
  (check-error (etypecase 1 (string :string)) type-error))

(test "progv, prog2 and lambda"
  (check (progv '(height) '(3) (symbol-value 'height)) 3)
  (check (funcall (lambda (x) (prog2 1 x 3)) 2) 2))
