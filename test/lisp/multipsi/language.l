;;; The language of package PSI, on four PEs. test_multipsi.py runs this on MPI ranks too.

(unless (memq :multipsi *features*) (lisp::start-target "multipsi" nil "4"))

(defun on (pe function &rest arguments) (psi:value (apply #'psi:spawn pe function arguments)))

(defun remote-error-of (function)
  (handler-case (progn (funcall function) nil)
    (psi:remote-error (problem) problem)))

(test "a task runs on the PE that is named"
  (check (list (psi:pe) (psi:pe-count)) '(0 4))
  (check (psi:value (psi:spawn 1 #'(lambda (x) (+ x (psi:pe))) 41)) 42)
  (check (mapcar #'(lambda (pe) (on pe 'psi:pe)) '(0 1 2 3)) '(0 1 2 3))
  (check (on 1 #'(lambda () (psi:value (psi:spawn 2 #'psi:pe)))) 2))

(test "bad arguments are refused at the call"
  (check-error (psi:spawn 4 #'list) value-error "no PE 4")
  (check-error (psi:spawn -1 #'list) value-error "from 0 to 3")
  (check-error (psi:spawn :one #'list) type-error "no PE :one")
  (check-error (psi:spawn 1 5) type-error "wants a function")
  (check-error (psi:pmap 5 '(1)) type-error "wants a function")
  (check-error (psi:pmap #'1+ 5) type-error "pmap wants a list")
  (check-error (psi:configure :first-weight 0) value-error ":first-weight")
  (check-error (psi:value (copy-object (psi:make-variable))) value-error "only a copy")
  (check-error (psi:spawn 1 #'list (copy-object (psi:export 1))) value-error "only a copy"))

(test "PEs share nothing"
  (setq *only-here* 1)
  (check (on 1 #'boundp '*only-here*) nil)
  (let ((data (list 1 2)) (count 0))
    (dolist (pe '(0 1))
      (check (on pe #'(lambda (copy) (setf (car copy) 9) (list copy (incf count))) data) '((9 2) 1)))
    (check (list data count) '((1 2) 0))))

(test "copies keep sharing, exact floats, closures and bodies"
  (let ((shared (list pi)))
    (check (on 2 #'(lambda (a b) (list (eq a b) a)) shared shared) (list t shared)))
  (check (funcall (on 1 #'(lambda (n) #'(lambda (x) (+ x n))) 5) 2) 7)
  (check-near (on 3 #'(lambda (body) (send body :volume)) (make-cube 2 3 4)) 24)
  (check-near (send (on 3 #'body- (make-cube 2 2 2) (make-cube 1 1 4)) :volume) 6))

(test "an exported object stays at home and is read as it is now"
  (let* ((data (list 1 2)) (reference (psi:export data)))
    (check (eq (psi:export data) reference) t)
    (check (eq (psi:value reference) data) t)
    (check (eq (on 1 #'identity reference) reference) t)
    (psi:value (psi:spawn 1 #'(lambda (r) (setq *held* r) (psi:value r)) reference))
    (setf (car data) 7)
    (check (on 1 #'(lambda () (psi:value *held*))) '(7 2))
    (check (on 1 #'(lambda (again) (eq again *held*)) reference) t)
    (check (send reference :pe) 0)))

(test "a variable is bound once, from any PE"
  (let* ((variable (psi:make-variable))
         (readers (mapcar #'(lambda (pe) (psi:spawn pe #'psi:value variable)) '(0 1 2))))
    (psi:spawn 3 #'psi:unify variable '(done))
    (check (mapcar #'psi:value readers) '((done) (done) (done)))
    (check (psi:unify variable '(done)) t)
    (check-error (psi:unify variable '(undone)) value-error "cannot unify done with undone")))

(test "unification looks inside lists and vectors, and ends on cycles"
  (let ((a (psi:make-variable)) (b (psi:make-variable)) (c (psi:make-variable)) (d (psi:make-variable)))
    (psi:unify (list a (vector 2 b)) (list 1 (vector 2 3)))
    (check (list (psi:value a) (psi:value b)) '(1 3))
    (psi:unify c (cons 1 c))
    (psi:unify d (cons 1 d))
    (check (psi:unify c d) t)))

(test "a clash that another PE finds is raised in the script"
  (let ((variable (car (on 2 #'(lambda () (let ((v (psi:make-variable))) (psi:unify v 1) (list v)))))))
    (psi:unify variable 2)
    (check-error (psi:collect) psi:remote-error "on PE 2: value-error: cannot unify 1 with 2")
    (check (psi:value variable) 1)))

(test "tasks of one PE wait for each other in any order"
  (let* ((a (psi:make-variable)) (b (psi:make-variable)) (c (psi:make-variable))
         (first (psi:spawn 1 #'(lambda () (psi:unify b (1+ (psi:value a))) (psi:value c))))
         (second (psi:spawn 1 #'(lambda () (psi:unify c (* 2 (psi:value b)))))))
    (psi:collect)
    (check (getf (psi:stats 1) :waiting) 2)
    (psi:unify a 20)
    (check (list (psi:value first) (psi:value second)) '(42 t))))

(with-open-file (file "shared.l" :direction :output)
  (format file "(defun inner (x) (car x))~%(defun outer (x) (list (inner x)))~%"))

(psi:everywhere
  "shared.l"
  (defclass point :slots (x))
  (defmethod point (:x () x))
  (defvar *who* (psi:pe))
  (defun fibonacci (n)
    (if (< n 2)
        n
      (let ((other (psi:spawn (mod (+ n (psi:pe)) (psi:pe-count)) #'fibonacci (- n 2))))
        (+ (fibonacci (- n 1)) (psi:value other))))))

(test "everywhere defines and loads on all PEs"
  (check (on 3 #'(lambda (point) (list *who* (send point :x))) (make-instance point :x 5)) '(3 5))
  (check (fibonacci 10) 55)
  (check-error (psi:everywhere (assert (< (psi:pe) 2))) psi:remote-error "on PE 2"))

(test "a remote error has its PE, its place and its backtrace"
  (let ((problem (remote-error-of #'(lambda () (on 2 'outer 5)))))
    (check (list (send problem :pe) (send problem :cause) (send problem :line)) '(2 type-error 1))
    (check (subseq (mapcar #'car (remove-if-not #'cadr (send problem :backtrace))) 0 3) '(inner outer on))
    (check (pathname-name (send problem :file)) "shared"))
  (check (send (remote-error-of #'(lambda () (on 1 #'(lambda () (psi:value (psi:spawn 3 'outer 5))))))
               :pe)
         3))

(defclass stranger :slots (x))

(test "what cannot be read or run is an error of that task"
  (check-error (on 1 #'identity (instantiate stranger)) psi:remote-error "class stranger")
  (check-error (on 1 #'(lambda () (on 1 #'list))) psi:remote-error "undefined")
  (check-error (on 1 #'exit 3) psi:remote-error "called exit")
  (check-error (on 1 #'psi:collect) psi:remote-error "only the script")
  (check (sys:wait-thread (sys:thread #'(lambda () (ignore-errors (psi:make-variable))))) nil))

(test "a message to a reference goes to its object"
  (let ((frame (on 2 #'(lambda () (psi:export (make-coords))))))
    (check (eq (send frame :translate #f(1 2 3)) frame) t)
    (check (on 3 #'send frame :worldpos) #f(1 2 3))
    (check (list (send frame :pe) (send (psi:value frame) :pos)) '(2 #f(1 2 3)))
    (check-error (send frame :fly) psi:remote-error "on PE 2"))
  (check (send (psi:export (make-instance point :x 5)) :x) 5)
  (check (send (psi:spawn 1 #'(lambda () (make-instance point :x 6))) :x) 6))

(test "waiting for ever is an error, which names a failed task"
  (let ((a (psi:make-variable)) (b (psi:make-variable)))
    (psi:spawn 1 #'(lambda () (psi:unify a (psi:value b))))
    (psi:spawn 2 #'(lambda () (psi:unify b (car 5))))
    (check-error (psi:value a) error "on PE 2: type-error")
    (check-error (psi:value a) error "deadlock")
    (psi:unify b 1)
    (check (psi:value a) 1)))

(test "a malformed message is refused, and the PE goes on"
  (psi::send-bytes 1 "no message")
  (check-error (psi:collect) psi:remote-error "a message from PE 0 was refused: it is too short")
  (check (getf (psi:stats) :refused) 1)
  (let ((goal (make-string 39)))
    ;; Version 1, one reference, and three bytes of payload, which are no object.
    (setf (elt goal 0) 1 (elt goal 16) 1 (elt goal 20) 3)
    (psi::send-bytes 1 goal)
    (check-error (psi:collect) psi:remote-error "a message from PE 0 is malformed at byte 0"))
  (check (on 1 #'+ 1 2) 3))

(test "a task and its result are two messages, and asking for counts is none"
  (psi:collect)
  (let ((before (getf (psi:stats) :messages)))
    (on 1 #'list)
    (check (- (getf (psi:stats) :messages) before) 2)))
