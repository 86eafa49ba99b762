;;; Closures, eval and exits across them.

(test "each round of dolist has its own variable"
  (let (closures)
    (dolist (x '(1 2 3)) (push #'(lambda () x) closures))
    (check (mapcar #'funcall closures) '(3 2 1))))

(let ((tickets 0))
  (defun next-ticket () (incf tickets)))
(setq shade 'global)
(let ((shade 'local))
  (defun shade-seen () shade))
(test "an inner defun closes over a variable, unless the name is a global"
  (check (list (next-ticket) (next-ticket) (shade-seen)) '(1 2 global)))

(test "an operand keeps its value when a later one assigns to it"
  (let ((x 1))
    (check (list x (+ x (setq x 10)) (cons x (incf x)) x) '(1 11 (10 . 11) 11))
    (check (setq x (or nil (+ x 1))) 12)))

(test "go and return-from leave closures and run cleanups"
  (let (trail)
    (tagbody
       (unwind-protect (mapc #'(lambda (x) (push x trail) (if (= x 2) (go out))) '(1 2 3))
         (push :cleanup trail))
       (push :skipped trail)
     out)
    (check (reverse trail) '(1 2 :cleanup))))

(test "leaving a block that has ended is an error"
  (check-error (funcall (block gone #'(lambda () (return-from gone 1)))) program-error "gone"))

(defclass probe :slots (depth))
(defmethod probe (:evaluate (form) (flet ((twice (x) (* 2 x))) (block here (eval form)))))
(test "eval sees slots, local functions and blocks"
  (let ((probe (make-instance probe :depth 4)))
    (check (send probe :evaluate '(twice (incf depth))) 10)
    (check (send probe :evaluate '(progn (return-from here self) 0)) probe)))

(test "a call may have thousands of arguments"
  (check (eval (cons '+ (make-list 5000 :initial-element 2))) 10000)
  (check (length (apply #'list (make-list 100000))) 100000))

(test "fixnums overflow into bignums in line"
  (let ((large most-positive-fixnum))
    (check (list (1+ large) (* large 2) (- (- large) 2))
           '(2305843009213693952 4611686018427387902 -2305843009213693953))))

(test "floats outside the immediate range are exact and eq"
  (let ((tiny (* 1e-100 1.0)))
    (check (list (eq tiny 1e-100) (* tiny 1e100) (case tiny (1e-100 :found))) '(t 1.0 :found))))

(test "a type test in line agrees with its function"
  (dolist (name '(symbolp numberp integerp floatp listp stringp))
    (let ((in-line (list 'lambda '(x) `(if (,name x) t nil))))
      (dolist (x (list nil t 'a 1 2 -0.5 3.0 1e-99 1/2 (expt 2 70) "s" '(1) #(1) #f(1) #'car *package*))
        (check (list name x (funcall in-line x)) (list name x (funcall name x)))))))
