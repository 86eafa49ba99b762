;;; A plate with 100 holes, drilled one after another. Runs unchanged on EusLisp.

(let ((plate (make-cube 220 220 10)))
  (dotimes (i 100)
    (let ((drill (make-cylinder 4 30)))
      (send drill :locate (float-vector (- (* 20 (/ i 10)) 90) (- (* 20 (mod i 10)) 90) -15))
      (send drill :worldcoords)
      (setq plate (body- plate drill))))
  (format t "~%@@ ~d ~d~%" (round (send plate :volume)) (length (send plate :faces))))
