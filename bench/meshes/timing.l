;;; What the programs of this suite share.

(defun processor-seconds ()
  (let ((usage (unix:getrusage 0))) (+ (first usage) (second usage))))

(defun microseconds-each (function items)
  "The processor time of FUNCTION on one of ITEMS: the least of some rounds through all of them."
  (let ((least *inf*))
    (dotimes (round 5 least)
      (let ((start (processor-seconds)) (calls 0))
        (while (< (- (processor-seconds) start) 0.04)
          (mapc function items)
          (incf calls (length items)))
        (setq least (min least (/ (* 1e6 (- (processor-seconds) start)) calls)))))))

(defun report (&rest numbers)
  (format t "@@~{ ~0,9e~}~%" (mapcar #'float numbers)))

(defun read-all (file)
  (with-open-file (in file)
    (do ((form (read in nil nil) (read in nil nil)) forms)
        ((null form) (nreverse forms))
      (push form forms))))
