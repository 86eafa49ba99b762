;;; A call that the compiler opens gives what the call itself gives, in both back ends: the value,
;;; the error and the backtrace. Through (funcall 'name ...) nothing is opened.

(defun circular (&rest items) (rplacd (last items) items) items)
(defclass kind :slots (size))
(defmethod kind
  (:size (&optional new) (if new (setq size new)) size)
  (:grown (by) (+ size by)))

(defvar *numbers* (list 0 1 2 -3 61 -70 0.5 -2.5 3.5 -0.0 1e-60 1e17 *nan* most-positive-fixnum
                        most-negative-fixnum 100000000000000000000 1/3 'word))
(defvar *objects* (list nil 1 1e-60 'b "ab" '(b) '(1 . 2) '((b . 1) 7 (1e-60 . 2) b 1e-60) '(1 2 3 . 4)
                        (make-list 5000 :initial-element 1) #(1 b) #f(1 2) kind (instantiate kind)))
(defvar *sequences* (list nil '(3) '(1 2 3 4) '(1 2 . 3) '(1 word) #(4 5 6) #f(1 2) "ab" #() 7 (circular 2 4)
                          (make-array '(4) :fill-pointer 2 :initial-element 5) (make-array '(2 2))
                          (make-array '(2) :displaced-to (vector 1 2 3 4) :displaced-index-offset 1)
                          (make-list 3000 :initial-element 2)))

(defvar *cases* nil "Each is the name of a function that has the call, its twin, and their operands.")

(defun add-case (operands call &optional (twin `(funcall ',(car call) ,@(cdr call))))
  (let ((parameters (subseq '(a b c) 0 (length operands))))
    (push (list (eval `(defun ,(gentemp) ,parameters ,call)) (eval `#'(lambda ,parameters ,twin)) operands)
          *cases*)))

(dolist (name '(abs sqrt sin cos floor ceiling truncate round oddp evenp))
  (add-case (list *numbers*) `(,name a)))
(dolist (name '(min max logand logior logxor logtest eql))
  (add-case (list *numbers* *numbers*) `(,name a b)))
(dolist (name '(ash expt))
  (add-case (list *numbers* '(0 1 2 -1 60 61 62 -61 -62 -64 0.5)) `(,name a b)))
(dolist (name '(min max < <= > >= float-vector))
  (let ((few (list 1 2 1.5 *nan* 1/3 'word)))
    (add-case (list few few few) `(,name a b c))))
(dolist (name '(< <= > >= =))
  (add-case (list *numbers* *numbers*) `(,name a b)))
(dolist (name '(length fourth vectorp float-vector-p))
  (add-case (list *objects*) `(,name a)))
(dolist (name '(member memq assoc assq equal derivedp list))
  (add-case (list *objects* *objects*) `(,name a b)))
(add-case (list '(0 2 3 4500 -1 b) *objects*) '(nth a b))
(add-case (list *objects* '(0 1 2 -1 b)) '(char a b))
(add-case (list *objects* '(0 1 3 -1 b)) '(elt a b))
(add-case (list (list #'list 'list 'when 3) (butlast *objects* 5)) '(apply a 0 b))
(add-case (list *sequences* '(nil 1 b)) '(position 2 a :key #'1+ :start b))

(dolist (name '(mapcar mapc every some notany find-if find-if-not position-if position-if-not
                count-if count-if-not remove-if remove-if-not))
  (add-case (list *sequences*) `(,name #'(lambda (x) (if (> x 2) (- x))) a)))
(dolist (function '(#'oddp #'car #'1+))
  (add-case (list *sequences*) `(mapcar ,function a)))
(add-case (list (list #'1+ #'(lambda (x) (* x x)) '1+ 3 #'cons) *sequences*) '(mapcar a b))
(add-case (list (butlast *sequences*) '((5 6) 7)) '(mapcar #'(lambda (x y) (+ x y)) a b))
(dolist (function '(#'+ #'max #'cons #'(lambda (x y) (- x y))))
  (add-case (list (butlast *sequences*)) `(reduce ,function a)))
(add-case (list *sequences*) '(reduce #'(lambda (x y) (- y x)) a :initial-value 0.5))
(let ((sized (list nil 3 (list (make-instance kind :size 2)) (list (instantiate kind)) '(1))))
  (add-case (list sized) '(send-all a :size))
  (add-case (list sized) '(send-all a :grown 1)))

(defun scaled (x &optional (by 2 given) &key (plus 0)) (list (+ (* x by) plus) given))
(defun twice-scaled (x) (scaled x (car (scaled x))))
(defun opening-scaled (a) (list (scaled a) (scaled a 3) (scaled a 3 :plus a :plus 9) (twice-scaled a)))
(defun calling-scaled (a)
  (list (funcall 'scaled a) (funcall 'scaled a 3) (funcall 'scaled a 3 :plus a :plus 9)
        (funcall 'twice-scaled a)))
(push (list 'opening-scaled #'calling-scaled (list *numbers*)) *cases*)

(defun combinations (operands)
  (if operands
      (mapcan #'(lambda (more) (mapcar #'(lambda (value) (cons value more)) (car operands)))
              (combinations (cdr operands)))
    (list nil)))

(defun anonymous-outcome (function arguments)
  "The function's own name is left out of the backtrace."
  (let ((*print-exact-floats* t) (*print-length* 12) (depth (1+ (length (sys:backtrace)))))
    (format nil "~s" (handler-case (apply function arguments)
                       (error (caught) (list (send caught :message)
                                             (mapcar #'car (butlast (send caught :backtrace) depth))))))))

(defun differences (name twin operands)
  (let (found)
    (dolist (arguments (combinations operands) found)
      (let ((got (anonymous-outcome name arguments)) (wanted (anonymous-outcome twin arguments)))
        (unless (string= got wanted)
          (push (list (caddr (symbol-function name)) got wanted) found))))))

(defun check-cases ()
  (dolist (case *cases*) (check (last (apply 'differences case)) nil)))

(test "opened calls agree with calls in bytecode" (check-cases))
(apply #'compile (mapcar #'car *cases*))
(test "opened calls agree with calls in native code"
  (check (remove-if #'(lambda (case) (compiled-function-p (eval `#',(car case)))) *cases*) nil)
  (check-cases))
