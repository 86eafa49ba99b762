;;; Arithmetic functions on all PEs, and in a loop of bytecode that fills a vector with the same
;;; values. Each line of output has a name and the processor's nanoseconds for one run each way.

(defun processor-seconds ()
  (let ((usage (unix:getrusage 0)))
    (+ (first usage) (second usage))))

(defun seconds-for (thunk)
  "Of one call, from as many as take 50 ms."
  (do ((count 1 (* 2 count))) (nil)
    (let ((start (processor-seconds)))
      (dotimes (i count) (funcall thunk))
      (let ((seconds (- (processor-seconds) start)))
        (when (> seconds 0.05) (return (/ seconds count)))))))

(defun compare (name on-pes in-loop)
  (unless (every #'(lambda (a b) (<= (abs (- a b)) (* 1e-4 (max 1 (abs b)))))
                 (funcall on-pes) (funcall in-loop))
    (error "~a gives other values on the PEs" name))
  (dotimes (round 5)
    (format t "~(~a~) ~d ~d~%" name
            (round (* 1e9 (seconds-for on-pes))) (round (* 1e9 (seconds-for in-loop))))))

(defmacro workload (name parameters &rest body)
  `(progn
     (defun ,name ,parameters ,@body)
     (defpefun ,name ,parameters ,@body)
     (compare ',name
              #'(lambda () (ppe (,name pnumber)))
              #'(lambda ()
                  (let ((values (make-array (pe-count))))
                    (dotimes (pe (length values) values)
                      (setf (svref values pe) (,name pe))))))))

(workload polynomial (x)
  (+ (* 3 x x x) (* -5 x x) (* 7 x) 11))

(workload congruential (x)
  (dotimes (i 100 x)
    (setq x (mod (+ (* x 1103) 12345) 65536))))

(workload logistic (n)
  (let ((x (/ (+ n 1.0) 2048)))
    (dotimes (i 100 x)
      (setq x (* 2.5 x (- 1.0 x))))))

;; The PEs branch apart here, and all wait for the one with the longest way.
(workload collatz (n)
  (do ((x (1+ n) (if (evenp x) (/ x 2) (1+ (* 3 x))))
       (steps 0 (1+ steps)))
      ((= x 1) steps)))
