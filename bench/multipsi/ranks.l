;;; Prints the processor time that each rank has used.

(defun processor-seconds () (/ (float (get-internal-run-time)) internal-time-units-per-second))

(format t "@@ ~,3f ~,3f~%" (processor-seconds) (psi:value (psi:spawn 1 #'processor-seconds)))
