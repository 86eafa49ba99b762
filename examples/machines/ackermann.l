;;; Ackermann's function: many calls, a deep stack, and no cells.
;;;
;;;     nereus --target=keio --stats examples/machines/ackermann.l

(defun ackermann (m n)
  (cond ((zerop m) (1+ n))
        ((zerop n) (ackermann (1- m) 1))
        (t (ackermann (1- m) (ackermann m (1- n))))))

(print (ackermann 2 3))
(print (ackermann 3 3))
