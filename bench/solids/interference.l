;;; The time of an interference query between two cylinders, by their count of faces.

(load "../memory/common.l")

(defun pose (pin step)
  "Lays the pin across the post, 20 to 3 mm into it on even steps and as far clear on odd ones."
  (let ((offset (+ 150 (* (if (evenp step) -1 1) (+ 3 (mod step 18))))))
    (send pin :newcoords (rotation-matrix (* 0.01 (mod step 50)) :z) (float-vector 0 0 0))
    (send pin :translate (float-vector offset 150 (+ 100 (mod step 101))))
    (send pin :rotate pi/2 :x)))

(defun queries (segments count update)
  "The faces of each body, the hits in COUNT moves and queries, and the best time for those."
  (let ((post (make-cylinder 100 300 :segments segments))
        (pin (make-cylinder 50 300 :segments segments))
        hits times)
    (dotimes (round 7 (result (length (send post :faces)) hits (apply #'min times)))
      (setq hits 0)
      (push (time-of #'(lambda ()
                         (dotimes (step count)
                           (pose pin step)
                           (when update (send pin :worldcoords))
                           (when (send post :intersectp pin) (incf hits)))))
            times))))
