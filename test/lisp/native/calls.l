;;; What inlining, forwarding and native code must not change about calls.

(defun step-size () 1)
(defun walk-while-redefined ()
  (let (sizes)
    (dotimes (i 3 (nreverse sizes))
      (push (step-size) sizes)
      (setf (symbol-function 'step-size) (eval `#'(lambda () ,(+ i 10)))))))

(defun halved (x) (/ x 2))
(defun sum-halves (items) (reduce #'+ (mapcar #'(lambda (item) (halved item)) items)))

(defun settle (&rest more &key (gain 1) &allow-other-keys) (list gain more))
(defun steer (x &rest args &key (bias 0) &allow-other-keys) (apply #'settle :x (+ x bias) args))
(defun relay (function &rest args) (apply function args))
(defun peek (&rest hidden) (apply #'list (cdr (assq 'hidden (sys:list-all-bindings))) hidden))

(defclass gauge :slots (level))
(defmethod gauge (:level () level))
(defun read-level (gauge) (send gauge :level))

(defun depth (n) (if (= n 0) 0 (1+ (depth (1- n)))))
(defun fail-at (n) (if (= n 0) (car n) (progn (ignore-errors (car n)) (list (fail-at (1- n))))))
(defun calls-at-error (function &rest args)
  (handler-case (apply function args) (error (caught) (send caught :backtrace))))

(test "a running loop sees each redefinition of a function that it has inlined"
  (check (walk-while-redefined) '(1 10 11)))

(test "a backtrace shows inlined calls, each with its line"
  (check (mapcar #'(lambda (call) (list (car call) (third call)))
                 (subseq (calls-at-error #'sum-halves '(word)) 0 4))
         '((halved 10) (lambda 11) (mapcar nil) (sum-halves 11))))

(test "a rest that is no list still shows as one"
  (check (peek 1 2) '((1 2) 1 2)))

(test "a deep backtrace counts its calls, however many errors came before"
  (let ((shallow (calls-at-error #'fail-at 100)) (deep (calls-at-error #'fail-at 1100)))
    (check (- (find-if #'numberp deep) (find-if #'numberp shallow)) 1000)
    (check (mapcar #'car (cdr (member-if #'numberp deep))) 
           (mapcar #'car (cdr (member-if #'numberp shallow))))))

(defun check-calls ()
  (check (steer 1 :gain 2 :bias 3 :gain 4) '(2 (:x 4 :gain 2 :bias 3 :gain 4)))
  (check (steer 1) '(1 (:x 1)))
  (check (relay #'relay 'relay #'+ 1 2 3) 6)
  (check (apply #'relay #'+ (make-list 5000 :initial-element 1)) 5000)
  (check-error (relay 3 4) type-error "apply wants a function")
  (check-error (steer 1 :gain) argument-error "stands alone")
  (check (mapcar #'car (subseq (calls-at-error #'steer 'word :gain 1) 0 2)) '(steer calls-at-error))
  (defmethod gauge (:level () level))
  (check (list (read-level (make-instance gauge :level 3)) (read-level (make-instance gauge :level 4))) '(3 4))
  (defmethod gauge (:level () :full))
  (check (list (read-level (instantiate gauge)) (read-level (instantiate gauge))) '(:full :full))
  (check (depth 400000) 400000))

(test "forwarded arguments, answers and deep recursion in bytecode" (check-calls))
(compile 'settle 'steer 'relay 'read-level 'depth)
(test "the same in native code" (check-calls))
