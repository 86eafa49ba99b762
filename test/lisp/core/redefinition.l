;;; Compiled code follows the definitions that it assumed.

(test "a function follows a macro that is defined, redefined, and replaced by a function"
  (defun caller (x) (changeling x))
  (check-error (caller 1) name-error "changeling")
  (defmacro changeling (form) `(list 'first ',form))
  (check (caller 1) '(first x))
  (defmacro changeling (form) `(list 'second ,form))
  (check (caller 1) '(second 1))
  (defun changeling (value) (- value))
  (check (caller 1) -1))

(defmacro version () 1)
(defun make-reporter (name) #'(lambda () (list name (version))))
(setq reporter (make-reporter 'old))
(check (funcall reporter) '(old 1))
(defmacro version () 2)
(test "a closure that exists already follows a macro too"
  (check (funcall reporter) '(old 2)))

(defun peek-level () (if (boundp 'level) level :unbound))
(defun with-level () (let ((level 5)) (peek-level)))
(check (with-level) :unbound)
(defvar level 1)
(test "a variable that becomes special is bound dynamically from then on"
  (check (with-level) 5))

(defun head-of (list) (third list))
(check (head-of '(1 2 3)) 3)
(defun third (list) :mine)
(test "a redefined primitive reaches the code that had it in line, but not the library"
  (check (head-of '(1 2 3)) :mine)
  (check (let ((list (list 1 2 3))) (rotatef (car list) (caddr list)) list) '(3 2 1)))

(test "a macro that a running function loads works in the rest of that function"
  (with-open-file (out "late.l" :direction :output)
    (print '(defmacro double-it (place) (list 'setq place (list '* 2 place))) out))
  (defun load-and-use (n) (load "late.l") (double-it n) n)
  (check (load-and-use 21) 42))

(test "one form can define a special variable, a class and a macro, and use them"
  (check (let ()
           (defvar *depth* 0)
           (defclass gauge :slots (reading))
           (defmethod gauge (:read () (list reading *depth*)))
           (defmacro deeper (form) `(let ((*depth* (1+ *depth*))) ,form))
           (deeper (send (make-instance gauge :reading 7) :read)))
         '(7 1)))

(defmacro broken () (error "cannot expand"))
(defmacro countdown (n) `(if (= ,n 0) :done (countdown (1- ,n))))
(test "a bad form is an error only when it is reached"
  (defun guarded (reach) (if reach (list (broken) (let 5) (1 2)) :skipped))
  (check (guarded nil) :skipped)
  (check-error (guarded t) error "cannot expand")
  (check-error (let 5) program-error "let")
  (check (countdown 150) :done))

(defclass cell :slots (a b))
(defmethod cell (:b () b))
(setq old-cell (make-instance cell :a 1 :b 2))
(defclass cell :slots (b))
(test "old instances keep their layout when a class is defined again"
  (check (list (send old-cell :b) (send (make-instance cell :b 3) :b)) '(2 3)))

(test "a method is renamed through the live list"
  (defmethod cell (:value () b))
  (rplaca (assoc :value (send cell :methods)) :old-value)
  (defmethod cell (:value () (* 10 (send self :old-value))))
  (check (send (make-instance cell :b 4) :value) 40))

(test "a program may take the names that Nereus adds"
  (check (list (boundp 'error) (boundp 'condition)) '(nil nil))
  (defvar condition 'worn)
  (defun typep (a b) :mine)
  (check (list condition (typep 1 2) (typecase 1 (integer :integer))) '(worn :mine :integer)))
