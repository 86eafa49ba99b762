;;; Look-up tables: vectors that give each value of a pixel another.

(in-package "IMAGE")

(defun make-equilevel-lut (levels &optional (size 256))
  "A table of SIZE entries that rises from 0 in LEVELS equal steps."
  (let ((table (instantiate integer-vector size)))
    (dotimes (index size table)
      (setf (aref table index) (/ (* index levels) size)))))

(defun look-up (source result table)
  "Fills RESULT, or a new vector if it is nil, with TABLE's entry for each element of SOURCE."
  (let ((result (or result (instantiate (class source) (length source)))))
    (dotimes (index (length source) result)
      (setf (aref result index) (aref table (aref source index))))))

(defun look-up* (source result tables)
  "As look-up, through each of the tables in turn."
  (look-up source result (reduce #'(lambda (first second) (look-up first (copy-seq first) second))
                                 tables)))

(defun look-up2 (source result first second)
  "As look-up, through two tables."
  (look-up* source result (list first second)))

(defun concatenate-lut (first second &optional (size 256))
  "A table that does what two do in turn."
  (look-up (subseq first 0 size) nil second))
