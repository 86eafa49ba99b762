;; A path down a potential field, in the vector functions that robot programs use.
(defun repulsion (point obstacle &optional (range 120.0))
  (let* ((away (v- point obstacle))
         (gap (norm away)))
    (if (< gap range)
        (scale (/ (- range gap) (* 10.0 gap)) away))))

(defun field (point goal obstacles)
  (let ((pull (v- goal point)))
    (reduce #'v+
            (remove nil (mapcar #'(lambda (obstacle) (repulsion point obstacle)) obstacles))
            :initial-value (scale (/ 5.0 (norm pull)) pull))))

(defun plan-path (start goal obstacles &key (tolerance 6.0) (limit 400))
  (do ((point start (v+ point (field point goal obstacles)))
       (path nil (cons point path))
       (steps 0 (1+ steps)))
      ((or (>= steps limit) (< (norm (v- goal point)) tolerance)) (reverse path))))

(defun work ()
  (let ((obstacles nil) (total 0))
    (dotimes (i 8)
      (push (float-vector (* 110 (1+ i)) (if (evenp i) 70 -80) (* 5 i)) obstacles))
    (dotimes (i 1200 total)
      (incf total (length (plan-path (float-vector 0 (mod i 40) 0) (float-vector 1000 0 20) obstacles))))))
