;;; The workloads in Common Lisp: sbcl --script workloads.lisp NAME THREADS
;;; They have the declarations that their EusLisp twins have, and the default optimization.

(defun fib (n)
  (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2)))))

(defun run-fib () (fib 34))

(defvar *source* (loop for i from 99 downto 0 collect i))

(defun run-list-replace ()
  (let ((target (make-list 100 :initial-element 0)))
    (dotimes (i 300000) (replace target *source*))
    (apply #'+ target)))

(defun run-copy-seq ()
  (let ((sum 0))
    (dotimes (i 300000 sum) (incf sum (cadr (copy-seq *source*))))))

(defclass filter () ((state :initform 0d0) (gain :initarg :gain)))
(defclass limited-filter (filter) ((limit :initarg :limit)))
(defgeneric advance (filter x))

(defmethod advance ((self filter) x)
  (with-slots (state gain) self
    (setq state (+ state (* gain (- x state))))))

(defmethod advance ((self limited-filter) x)
  (with-slots (limit) self
    (call-next-method self (if (> x limit) limit x))))

(defun run-send ()
  (let ((filters (list (make-instance 'filter :gain 0.25d0)
                       (make-instance 'limited-filter :gain 0.5d0 :limit 40d0))))
    (dotimes (i 3000000)
      (dolist (filter filters) (advance filter (float (mod i 100) 1d0))))
    (round (loop for filter in filters sum (slot-value filter 'state)))))

(defun tree (depth)
  (if (= depth 0) (cons nil nil) (cons (tree (- depth 1)) (tree (- depth 1)))))

(defun size (node)
  (if (car node) (+ 1 (size (car node)) (size (cdr node))) 1))

(defun run-trees ()
  (let ((kept (tree 19)) (total 0))
    (dotimes (i 1000) (incf total (size (tree 12))))
    (+ total (size kept))))

(defun smooth (state input)
  (declare (type (simple-array double-float (*)) state input))
  (let ((sum 0d0))
    (declare (double-float sum))
    (dotimes (i (length state) sum)
      (let* ((x (aref input i))
             (next (+ (* 0.5d0 (aref state i)) (* x x))))
        (setf (aref state i) next)
        (incf sum next)))))

(defun run-float-loop ()
  (let ((state (make-array 1000 :element-type 'double-float :initial-element 0d0))
        (input (make-array 1000 :element-type 'double-float))
        (total 0d0))
    (dotimes (i 1000) (setf (aref input i) (float (mod i 7) 1d0)))
    (dotimes (i 30000) (incf total (smooth state input)))
    (round total 1000)))

(defun microseconds ()
  (multiple-value-bind (seconds fraction) (sb-ext:get-time-of-day)
    (+ (* 1000000 seconds) fraction)))

(defun drive (work threads)
  (let* ((start (microseconds))
         (results (if (= threads 1)
                      (list (funcall work))
                      (mapcar #'sb-thread:join-thread
                              (loop repeat threads collect (sb-thread:make-thread work))))))
    (format t "@@ ~d 0~{ ~d~}~%" (- (microseconds) start) results)))

(destructuring-bind (name threads) (last sb-ext:*posix-argv* 2)
  (drive (symbol-function (find-symbol (format nil "RUN-~:@(~a~)" name))) (parse-integer threads)))
