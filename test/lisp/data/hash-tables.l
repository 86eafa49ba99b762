;;; Hash tables: against an association list and after copying.

(defclass counting-table :super hash-table :slots (reads))
(defmethod counting-table
  (:get (item) (push item reads) (send-super :get item)))

(test "a table agrees with an association list"
  (dolist (test (list #'equal #'(lambda (a b) (equal a b))))
    (let ((state (integer-vector 5 0)) (table (make-hash-table :test test :size 0)) model)
      (dotimes (step 3000)
        (let* ((key (list (random 60 state))) (entry (assoc key model :test #'equal)))
          (check (gethash key table) (cdr entry))
          (cond ((zerop (random 3 state))
                 (remhash key table)
                 (setq model (remove entry model)))
                (entry (rplacd entry (setf (gethash key table) step)))
                (t (push (cons key (setf (gethash key table) step)) model)))))
      (check (send table :list) model)
      (check (hash-table-count table) (length model)))))

(test "tests that are looser than equal need no hash function"
  (let ((names (make-hash-table :test #'string-equal)) (numbers (make-hash-table :test #'=)))
    (setf (gethash "Wrist" names) 1 (gethash 2 numbers) 2)
    (check (list (gethash 'wrist names) (gethash 2.0 numbers)) '(1 2))))

(test "a missing key gives the default"
  (check (list (gethash 1 (make-hash-table) :none) (gethash 1 nil)) '(:none nil))
  (check (gethash 1 (make-hash-table :not-found 0)) 0))

(test "a copy has its own entries, even if they are found by address"
  (let* ((key (list 1)) (table (make-hash-table)))
    (setf (gethash key table) 'found)
    (let ((copy (copy-object (cons key table))))
      (check (list (gethash (car copy) (cdr copy)) (gethash key (cdr copy))) '(found nil))
      (clrhash (cdr copy))
      (check (gethash key table) 'found))))

(test "entries stay when the hash function changes"
  (let ((table (make-hash-table)))
    (dotimes (i 20) (setf (gethash i table) (- i)))
    (send table :hash-function #'(lambda (key) (mod key 3)))
    (check (gethash 17 table) -17)))

(test "maphash lets its function change the table"
  (let ((table (make-hash-table :size 4)) seen)
    (dotimes (i 4) (setf (gethash i table) i))
    (maphash #'(lambda (key value)
                 (push key seen)
                 (setf (gethash (+ key 10) table) value)
                 (remhash 2 table))
             table)
    (check seen '(3 1 0))))

(test "a subclass's methods are used"
  (let ((table (instance counting-table :init)))
    (setf (gethash 'a table) 1)
    (check (list (gethash 'a table) (counting-table-reads table)) '(1 (a))))
  (check-error (gethash 1 (instantiate hash-table)) value-error ":init"))

(test "eql compares bignums by value, and strings by identity"
  (let ((table (make-hash-table :test #'eql)))
    (setf (gethash (expt 2 70) table) 1 (gethash (copy-seq "a") table) 2)
    (check (list (gethash (expt 2 70) table) (gethash "a" table)) '(1 nil)))
  (check (position (expt 2 70) (list "a" (expt 2 70)) :test #'eql) 1))
