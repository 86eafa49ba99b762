;;; Builds every robot, object and scene that the installed irteus lists.

(dolist (kind '("robots" "objects" "scenes"))
  (load (format nil "models/load-irt-all-~a.l" kind)))

(dolist (form (append *irt-all-robots* *irt-all-objects* *irt-all-scenes*))
  (test (format nil "~a builds, and has a finite extent" (car form))
    (let* ((bodies (send (eval form) :bodies))
           (box (progn (send-all bodies :worldcoords)
                       (make-bounding-box (mapcan #'(lambda (part) (copy-list (send part :vertices)))
                                                  bodies)))))
      (check (< 1 (norm (send box :diagonal)) 1.0e6) t))))
