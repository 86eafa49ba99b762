;;; Conditions and their handlers.

(defcondition jam :super error :slots (joint))
(defcondition notice)

(defun class-of-error (function)
  (handler-case (funcall function) (error (caught) (send (class caught) :name))))

(test "each mistake has its class"
  (check (mapcar #'class-of-error
                 (list #'(lambda () (car 5)) #'(lambda () (car)) #'(lambda () never-set)
                       #'(lambda () (aref #(1) 1)) #'(lambda () (mod 1 0)) #'(lambda () (open "absent"))
                       #'(lambda () (throw 'nowhere 1)) #'(lambda () (error "plain"))))
         '(type-error argument-error name-error index-error value-error io-error program-error error)))

(test "the first clause that fits is taken"
  (check (handler-case (error jam "joint ~d" 3)
           (type-error () :wrong)
           (error (caught) (send caught :message))
           (jam () :too-late))
         "joint 3")
  (check (handler-case (error jam :joint 2) (jam (caught) (jam-joint caught))) 2)
  (check (handler-case 5 (error () :failed) (:no-error (value) (* 2 value))) 10)
  (check (list (ignore-errors (car 5)) (ignore-errors 1 2)) '(nil 2)))

(test "handler-bind runs before cleanups, and may decline"
  (let (trail)
    (handler-case (handler-bind ((error #'(lambda (caught) (push :handler trail))))
                    (unwind-protect (error "x") (push :cleanup trail)))
      (error () (push :clause trail)))
    (check (reverse trail) '(:handler :cleanup :clause))))

(test "an error in a handler goes to the handlers outside it"
  (check (handler-case (handler-bind ((error #'(lambda (caught) (error jam "second")))) (error "first"))
           (jam (caught) (send caught :message)))
         "second"))

(test "signals gives nil when nobody leaves"
  (check (signals notice "hello") nil)
  (check (handler-case (signals notice :message "hello") (notice (caught) (send caught :message))) "hello"))

(test "of the two kinds of handler, the inner one goes first"
  (flet ((old (&rest details) (throw :old :old)))
    (check (catch :old (let ((*error-handler* #'old)) (handler-case (car 5) (error () :new)))) :new)
    (check (catch :old (handler-case (let ((*error-handler* #'old)) (car 5)) (error () :new))) :old)))

(test "an old handler tells an index past a list from one past a vector"
  (let ((*error-handler* #'(lambda (code &rest details) (throw :old code))))
    (check (catch :old (elt '(1 2) 5)) 72)
    (check (catch :old (elt #(1 2) 5)) 39)))

(test "an error knows its file, its line and its callers"
  (with-open-file (out "arm.l" :direction :output)
    (format out "(defun reach (x)~%  (car x))~%(defun main ()~%  (list~%    (reach 5)))~%"))
  (load "arm.l")
  (let ((caught (handler-case (main) (error (caught) caught))))
    (check (list (pathname-name (send caught :file)) (send caught :line) (send caught :form)) '("arm" 2 (car x)))
    (check (mapcar #'(lambda (frame) (list (car frame) (third frame))) (subseq (send caught :backtrace) 0 2))
           '((reach 2) (main 5)))))

(defun plunge (n) (1+ (plunge n)))
(defun plunge-through-c (n) (mapcar #'plunge-through-c '(1)))
(defun plunge-guarded (n) (unwind-protect (plunge-guarded n) (setq n nil)))
(test "endless recursion can be caught again and again"
  (dotimes (round 2)
    (check-error (plunge 1) storage-error "stack overflow")
    (check-error (plunge-through-c 1) storage-error "stack overflow")
    (check-error (plunge-guarded 1) storage-error "stack overflow")))

(test "a malformed loop or clause says what shape it should have"
  (check-error (dotimes i (print i)) program-error "(variable count [result]), got i")
  (check-error (dolist x (print x)) program-error "(variable list [result]), got x")
  (check-error (case 1 2) program-error "a clause (label form...), got 2"))

(test "the frame of a top-level macro call has that call's line"
  (with-open-file (out "looping.l" :direction :output)
    (format out "~%(dotimes (i nil))~%"))
  (check (handler-case (load "looping.l") (error (c) (third (assq nil (send c :backtrace))))) 2))
