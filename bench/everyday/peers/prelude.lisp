;;; What the everyday programs use of EusLisp, for SBCL. Classes and methods become CLOS's.

(defpackage "EVERYDAY" (:use "COMMON-LISP") (:shadow "DEFCLASS" "DEFMETHOD" "FLOAT" "STRING"))
(in-package "EVERYDAY")
(setq *read-default-float-format* 'double-float)

(defmacro while (test &body body) `(do () ((not ,test)) ,@body))
(defconstant string 'cl:string)
(declaim (inline float))
(defun float (number) (cl:float number 1d0))

(deftype floats () '(simple-array double-float (*)))
(defun float-vector (&rest numbers) (map 'floats #'float numbers))

(defmacro tabulate ((index model) element)
  `(let ((result (make-array (length ,model) :element-type 'double-float)))
     (dotimes (,index (length ,model) result) (setf (aref result ,index) ,element))))

(defun v+ (a b) (declare (floats a b)) (tabulate (i a) (+ (aref a i) (aref b i))))
(defun v- (a b) (declare (floats a b)) (tabulate (i a) (- (aref a i) (aref b i))))
(defun scale (s a) (declare (double-float s) (floats a)) (tabulate (i a) (* s (aref a i))))
(defun norm (a)
  (declare (floats a))
  (sqrt (the (double-float 0d0) (loop for x across a sum (* x x) of-type double-float))))

(cl:defclass object () ())

(defun generic-name (selector) (intern (format nil "SEND-~a" selector) "EVERYDAY"))

(defmacro defclass (name &key super slots)
  (setf (get name 'slots) (append (get super 'slots) slots))
  `(cl:defclass ,name (,super) ,(mapcar (lambda (slot) `(,slot :initform nil)) slots)))

(defmacro defmethod (class &rest methods)
  `(progn ,@(loop for (selector parameters . body) in methods
                  collect `(cl:defmethod ,(generic-name selector) ((self ,class) ,@parameters)
                             (with-slots ,(get class 'slots) self ,@body)))))

(defmacro send (receiver selector &rest args) `(,(generic-name selector) ,receiver ,@args))
(defmacro send-super (selector &rest args)
  (declare (ignore selector))
  (if args `(call-next-method self ,@args) '(call-next-method)))
(defmacro send-all (receivers &rest message) `(mapcar (lambda (each) (send each ,@message)) ,receivers))
(defmacro instance (class &rest message) `(let ((new (make-instance ',class))) (send new ,@message) new))

(defun clock ()
  (multiple-value-bind (seconds microseconds) (sb-ext:get-time-of-day)
    (+ (* 1000000 seconds) microseconds)))

;;; sbcl --script prelude.lisp PROGRAM.l
(handler-bind ((warning #'muffle-warning))
  (load (compile-file (second sb-ext:*posix-argv*) :verbose nil :print nil)))
(let* ((start (clock))
       (value (funcall 'work)))
  (format t "~%@@ ~d 0 ~d~%" (- (clock) start) value))
