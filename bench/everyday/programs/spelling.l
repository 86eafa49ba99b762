;; Dynamic programming on strings: the nearest word of a list, by edit distance.
(defun edit-distance (a b)
  (let ((above (make-array (1+ (length b)))) (row (make-array (1+ (length b)))))
    (dotimes (j (length above)) (setf (elt above j) j))
    (dotimes (i (length a) (elt above (length b)))
      (setf (elt row 0) (1+ i))
      (dotimes (j (length b))
        (setf (elt row (1+ j))
              (min (1+ (elt row j))
                   (1+ (elt above (1+ j)))
                   (+ (elt above j) (if (eql (char a i) (char b j)) 0 1)))))
      (psetq above row row above))))

(defun nearest-distance (word known)
  (apply #'min (mapcar #'(lambda (other) (edit-distance word other)) known)))

(defun work ()
  (let ((known '("manipulator" "quaternion" "trajectory" "jacobian" "calibration" "odometry"
                 "acceleration" "singularity" "workspace" "compliance"))
        (total 0))
    (dotimes (i 6000 total)
      (let ((word (nth (mod i 10) known)))
        (incf total (nearest-distance (format nil "~a~d" (subseq word (mod i 4)) i) known))))))
