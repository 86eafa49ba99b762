;;; Searching, filtering, sorting and copying, on every kind of sequence.

(defvar *classes* (list cons vector string integer-vector))

(test "every kind of sequence is searched and filtered alike"
  (dolist (class *classes*)
    (flet ((make (&rest elements) (coerce elements class)))
      (let ((sequence (make 1 2 3 1 2 3 1)))
        (check (position 1 sequence :start 1 :count 2) 6)
        (check (position 2 sequence :from-end t) 4)
        (check (position 1 sequence :from-end t :count 3) 0)
        (check (find-if #'evenp sequence :count 3) nil)
        (check (count 2 sequence :test #'<= :end 5) 3)
        (check (remove 1 sequence :count 2 :from-end t) (make 1 2 3 2 3))
        (check (delete 1 (copy-seq sequence) :start 1 :count 1) (make 1 2 3 2 3 1))
        (check (substitute 9 2 sequence :count 1 :from-end t) (make 1 2 3 1 9 3 1))
        (check (remove-duplicates sequence :from-end t) (make 1 2 3))
        (check (search (make 3 1) sequence) 2)
        (check (search '(3 1) sequence :from-end t) 5)
        (check (search (make 1 2) sequence :start2 1) 3)
        (check (search (make 2 1) sequence) nil)
        (check (mismatch sequence '(1 2 4)) 2)
        (check (mismatch sequence '(2 3 1) :from-end t) 4)
        (check (mismatch sequence sequence) nil)
        (check (fill (copy-seq sequence) 0 :start 5 :end 99) (make 1 2 3 1 2 0 0))
        (check (replace sequence sequence :start1 2) (make 1 2 1 2 3 1 2))))))

(test "the bounds that EusLisp forgives"
  (check (list (subseq '(1 2) -1) (subseq nil 1) (position 1 '(1 1 1) :start 2 :end 1))
         '((1 2) nil nil)))

(test "bad bounds are errors"
  (check-error (subseq "abc" 4) index-error)
  (check-error (subseq '(1 2) 3) index-error)
  (check-error (subseq "abc" 2 1) index-error)
  (check-error (elt '(1 2) -1) index-error)
  (check-error (length 5) type-error "sequence"))

(test "sort compares in EusLisp's order"
  (let (pairs)
    (sort (list 5 3 1 4 2) #'(lambda (a b) (push (list a b) pairs) (< a b)))
    (check (reverse pairs) '((5 3) (4 2) (1 2) (3 1) (3 2) (3 4) (5 4)))))

(test "ties are reversed by sort and kept by stable-sort"
  (let ((rows '((1 a) (0 b) (1 c) (0 d))))
    (check (sort (copy-seq rows) #'< #'car) '((0 d) (0 b) (1 c) (1 a)))
    (check (stable-sort (copy-seq rows) #'< :key #'car) '((0 b) (0 d) (1 a) (1 c))))
  (check (merge cons '(1 2.0) #(1.0 2) #'<) '(1.0 1 2 2.0)))

(test "numbers of mixed types sort by value"
  (let* ((state (integer-vector 3 0))
         (numbers (mapcan #'(lambda (i) (list (random 50 state) (random 50.0 state) 7/2))
                          (make-list 100)))
         (sorted (sort (copy-seq numbers) #'<=)))
    (check (apply #'<= sorted) t)
    (check (mapcar #'(lambda (n) (count n sorted)) numbers)
           (mapcar #'(lambda (n) (count n numbers)) numbers))))

(test "a sort that is abandoned leaves the sequence as it was"
  (let ((list (list 3 1 2 'a)))
    (check-error (sort list #'<) type-error)
    (check list '(3 1 2 a))))

(test "a predicate may cut the list that is being sorted"
  (let ((list (list 4 3 2 1)))
    (check (sort list #'(lambda (a b) (rplacd list nil) (< a b))) '(1))))

(test "a result type may be named as in Common Lisp"
  (check (concatenate 'string "a" '(98)) "ab")
  (check (coerce #(1 2) 'list) '(1 2))
  (check-error (coerce '(1) symbol) type-error))

(test "reduce from the end passes the result first, as EusLisp does"
  (check (reduce #'list '(1 2) :from-end t :initial-value 0) '((0 2) 1))
  (check (reduce #'+ '((1) (2)) :key #'car) 3))
