;; Backtracking: recursion over short lists, a local function and an early exit.
(defun attacks-p (column other distance)
  (or (= column other) (= (abs (- column other)) distance)))

(defun safe-p (column placed)
  (let ((distance 0))
    (dolist (other placed t)
      (when (attacks-p column other (incf distance))
        (return-from safe-p nil)))))

(defun count-boards (size)
  (labels ((extend (placed row)
             (if (= row size)
                 1
                 (let ((boards 0))
                   (dotimes (column size boards)
                     (when (safe-p column placed)
                       (incf boards (extend (cons column placed) (1+ row)))))))))
    (extend nil 0)))

(defun work () (let ((total 0)) (dotimes (i 10 total) (incf total (count-boards 10)))))
