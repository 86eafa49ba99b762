;;; Bytes and time reach a stack in the same way, and bytes do not depend on a clock.

(defun sampled (function)
  (sys:start-profile)
  (funcall function)
  (sys:stop-profile))

(defun sum-where (samples measure test)
  (let ((sum 0))
    (dolist (sample samples sum)
      (when (funcall test (first sample)) (incf sum (funcall measure sample))))))

(defun self-megabytes (samples name)
  (/ (sum-where samples #'third #'(lambda (stack) (equal (first stack) name))) 1e6))

(defun total-megabytes (samples name)
  (/ (sum-where samples #'third #'(lambda (stack) (member name stack :test #'equal))) 1e6))

(defun leaf (x) (cons x x))
(defun bystander (x) x)
(defun alternate (count) (dotimes (i count) (bystander (leaf i))))

(test "a function with no safepoint pays for itself, and its neighbours do not"
  (alternate 1)
  (let ((samples (sampled #'(lambda () (alternate 1000000)))))
    (check-near (self-megabytes samples 'leaf) 24.0 0.5)
    (check-near (total-megabytes samples 'alternate) 24.0 0.5)
    (check (self-megabytes samples 'alternate) 0.0)
    (check (self-megabytes samples 'bystander) 0.0)))

(defclass holder :slots (item))
(defmethod holder (:hold (x) (setq item (cons x x))))

(test "so does a method that ends in a store"
  (let* ((place (instantiate holder))
         (samples (sampled #'(lambda () (dotimes (i 1000000) (send place :hold i))))))
    (check-near (self-megabytes samples '(holder :hold)) 24.0 0.5)))

(defun cons-and-call (count) (dotimes (i count) (bystander (cons i i)) (symbolp (length nil))))

(test "a caller pays for what it does before a call"
  (cons-and-call 1)
  (let ((samples (sampled #'(lambda () (cons-and-call 1000000)))))
    (check-near (self-megabytes samples 'cons-and-call) 24.0 0.5)
    (check (self-megabytes samples 'length) 0.0)))

(defun big-vector () (bystander (instantiate float-vector 1000000)))

(test "a primitive pays for itself"
  (let ((samples (sampled #'big-vector)))
    (check-near (self-megabytes samples 'instantiate) 8.0 0.2)
    (check-near (total-megabytes samples 'big-vector) 8.0 0.2)))

(defclass maker :slots ())
(defmethod maker (:make () (big-vector)))
(defun descend (depth) (if (= depth 0) (send (instantiate maker) :make) (list (descend (1- depth)))))

(defun heaviest-stack (function)
  (first (first (sort (sampled function) #'> #'third))))

(test "methods are named with their class, and recursion is one frame"
  (check (subseq (heaviest-stack #'(lambda () (descend 100))) 0 4)
         '(instantiate big-vector (maker :make) descend))
  (check (count 'descend (heaviest-stack #'(lambda () (descend 100)))) 1))

(test "a very deep stack keeps its inner end"
  (check (heaviest-stack #'(lambda () (descend 100000)))
         '(instantiate big-vector (maker :make) descend :deep)))

(test "all threads count, also those made later"
  (let ((samples (sampled #'(lambda ()
                              (sys:make-thread 3)
                              (mapcar #'sys:wait-thread
                                      (mapcar #'(lambda (count) (sys:thread #'alternate count))
                                              '(500000 500000 1000000)))))))
    (check-near (self-megabytes samples 'leaf) 48.0 1.0)))

(defun seconds-until-seen (function name)
  "Profiles ever more calls of the function, until a sample of time has NAME innermost."
  (do ((calls 1 (* 2 calls))) (nil)
    (let ((samples (sampled #'(lambda () (dotimes (i calls) (funcall function))))))
      (when (plusp (sum-where samples #'second #'(lambda (stack) (eq (first stack) name))))
        (return samples)))))

(defun collect-all () (sys:gc))

(test "the collector's time is its own, under the function that asked"
  (let ((samples (seconds-until-seen #'collect-all :collector)))
    (check (plusp (sum-where samples #'second #'(lambda (stack) (memq 'collect-all stack)))) t)))

(defparameter *samples* '(((c b a) 0.5 1000000) ((b c b a) 0.25 0) ((a) 0.25 3000000)
                          ((|x;y| a) 0.0 7) ((c b a) 0.0 1)))

(test "the table has self and total, and counts recursion once"
  (check (with-output-to-string (text) (sys:report-profile *samples* :stream text))
         "Profile: 1.000 s of processor time, 4.0 MB allocated
  self s  self %  total %    self MB   total MB  function
   0.500    50.0     75.0        1.0        1.0  c
   0.250    25.0    100.0        3.0        4.0  a
   0.250    25.0     75.0        0.0        1.0  b
"))

(defun lines-of (file)
  (with-open-file (stream file)
    (let (lines)
      (do ((line (read-line stream nil) (read-line stream nil))) ((null line) (nreverse lines))
        (push line lines)))))

(test "folded stacks are merged, and a name cannot split one"
  (check (lines-of (sys:write-folded-stacks *samples* "time"))
         '("a 250000" "a;b;c 500000" "a;b;c;b 250000"))
  (check (mapcar #'(lambda (line) (count #\; line))
                 (lines-of (sys:write-folded-stacks *samples* "bytes" :bytes)))
         '(0 2 1))
  (check-error (sys:write-folded-stacks *samples* "x" :calls) value-error ":time or :bytes"))

(test "the macro gives the form's value, and ends its profile however the form ends"
  (let ((text (make-string-output-stream 100)))
    (check (sys:profile (+ 1 2) :stream text) 3)
    (check (catch :out (sys:profile (throw :out 4) :stream text)) 4)
    (check-error (sys:profile (sys:profile 1) :stream text) error "another one runs")
    (check-error (sys:profile 1 :stacks "no/such/folder") error "no/such/folder")
    (check (sys:stop-profile) nil)))
