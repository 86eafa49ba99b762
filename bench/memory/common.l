;;; What the collectors' benchmarks share. It runs on EusLisp too.

(defun tree (depth)
  (if (= depth 0) (cons nil nil) (cons (tree (- depth 1)) (tree (- depth 1)))))

(defun micros ()
  (let ((now (unix:gettimeofday))) (+ (* 1000000 (car now)) (cadr now))))

(defun time-of (function)
  (let ((start (micros)))
    (funcall function)
    (- (micros) start)))

(defun worst-cycle (cycles function)
  (let ((worst 0))
    (dotimes (cycle cycles worst)
      (let ((start (micros)))
        (funcall function cycle)
        (setq worst (max worst (- (micros) start)))))))

(defun result (&rest numbers)
  (format t "~%@@")
  (dolist (number numbers) (format t " ~s" number))
  (terpri))
