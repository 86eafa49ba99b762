;;; Comparing, hashing and copying structure that is shared, deep or circular.

(defclass node :slots (label next))

(defun nest (depth leaf)
  (dotimes (i depth) (setq leaf (if (evenp i) (list leaf) (vector leaf))))
  leaf)

(defun ring (&rest elements)
  (let ((list (copy-list elements))) (nconc list list)))

(test "deep structure is compared and copied"
  (let ((deep (nest 100000 "leaf")))
    (check (equal deep (copy-object deep)) t)
    (check (equal deep (nest 100000 "other")) nil)
    (check (sxhash deep) (sxhash (nest 100000 "leaf")))))

(test "circular lists are equal if they unroll alike"
  (check (equal (ring 1 2) (ring 1 2 1 2)) t)
  (check (equal (ring 1 2) (ring 1 2 1)) nil)
  (check (sxhash (ring 1 2)) (sxhash (ring 1 2 1 2))))

(test "copy-object keeps cycles and sharing"
  (let* ((shared (list 1)) (a (make-instance node :label (list shared shared))))
    (setf (node-next a) a)
    (let ((b (copy-object a)))
      (check (list (eq a b) (eq (node-next b) b) (equal a b)) '(nil t t))
      (check (list (apply #'eq (node-label b)) (eq (car (node-label b)) shared)) '(t nil))
      (rplaca shared 2)
      (check (equal a b) nil))))

(test "a tree that contains itself cannot be copied as a tree"
  (let ((tree (list 1)))
    (rplaca tree tree)
    (check-error (copy-tree tree) error "stack")))

(test "clone and replace-object share the contents"
  (let ((a (make-instance node :label (list 1))))
    (check (eq (node-label (clone a)) (node-label a)) t)
    (check (eq (node-label (replace-object (instantiate node) a)) (node-label a)) t))
  (check-error (replace-object 'symbol (list 1)) type-error))

(test "equal tells classes and number types apart"
  (check (list (equal 1 1.0) (equal '(nil) (instance queue :init)) (equal 1e300 1e300))
         '(nil nil t)))
