;;; Conway's game of life with a PE for each square, on the mesh.
;;;
;;;     nereus --target=tuple --pes=64 examples/tuple/life.l '(main)'

(defpevar alive 0)

(defpefun generation ()
  (let* ((across (+ (mesh-get :west alive) alive (mesh-get :east alive)))
         (around (- (+ (mesh-get :north across) across (mesh-get :south across)) alive)))
    (setq alive (if (or (= around 3) (and (= around 2) (= alive 1))) 1 0))))

(defun show ()
  (let ((squares (ppe (if (= alive 1) #\# #\.))))
    (dotimes (pe (pe-count))
      (format t "~c" (elt squares pe))
      (when (zerop (mod (1+ pe) (mesh-columns))) (terpri)))
    (terpri)))

(defun main ()
  (dolist (square '((0 1) (1 2) (2 0) (2 1) (2 2))) ; a glider
    (ppe (when (= pnumber (brc (+ (* (first square) (mesh-columns)) (second square))))
           (setq alive 1))))
  (show)
  (ppe (dotimes (step 12) (generation)))
  (show))
