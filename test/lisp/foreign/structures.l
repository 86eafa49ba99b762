(defcstruct sample (tag :char 3) (count :short) (next :long *) (weights :float 2) (flag :char))
(defcstruct pair (kind :char) (halves sample 2))
(defcarray longs :long 3)

(test "fields lie where a C compiler puts them"
  (check (mapcar #'(lambda (field) (send sample :offset field)) '(tag count next weights flag))
         '(0 4 8 16 24))
  (check (list (send pair :offset 'halves) (send pair :size)) '(8 72)))

(test "an array of characters is a string without an index"
  (let ((s (instantiate sample)))
    (setf (sample-tag s) "abc" (sample-tag s 1) #\X)
    (check (list (sample-tag s) (sample-tag s 2) (send s :get 'tag)) '("aXc" 99 97))
    (check-error (setf (sample-tag s) "long") index-error "does not fit")))

(test "an index stays inside its field"
  (let ((s (instantiate sample)))
    (setf (sample-weights s 1) 0.5)
    (check (sample-weights s 1) 0.5)
    (check-error (sample-weights s 2) index-error "2 elements")
    (check-error (send s :get 'absent) name-error "absent")))

(test "a nested structure is copied in and out"
  (let ((outer (instantiate pair)) (inner (instantiate sample)))
    (setf (sample-count inner) -7 (pair-halves outer 1) inner)
    (check (list (sample-count (pair-halves outer 1)) (sample-count (pair-halves outer 0))) '(-7 0))))

(test "a C array has one accessor"
  (let ((numbers (instantiate longs)))
    (setf (longs numbers 2) -1)
    (send numbers :set 5 1)
    (check (list (length numbers) (longs numbers) (longs numbers 1) (send numbers :get 2))
           '(24 0 5 -1))))
