;;; A set of numbers, kept as one binary search tree on each PE: the program of the TUPLE paper.
;;;
;;;     nereus --target=tuple examples/tuple/search-tree.l '(main)'

;; A node is three conses, (item left right).
(defpevar tree nil)
(defpevar size 0)

(defmacro item-of (node) `(car ,node))
(defmacro left-of (node) `(cadr ,node))
(defmacro right-of (node) `(caddr ,node))

(defpefun make-node (item)
  (list item nil nil))

(defpefun depth-for (item node)
  "How deep ITEM would go into the tree, or nil if it is there."
  (cond ((null node) 0)
        ((= item (item-of node)) nil)
        (t (let ((depth (depth-for item
                                   (if (< item (item-of node)) (left-of node) (right-of node)))))
             (and depth (1+ depth))))))

(defpefun insert (item node)
  (cond ((null node) (make-node item))
        ((< item (item-of node)) (setf (left-of node) (insert item (left-of node))) node)
        (t (setf (right-of node) (insert item (right-of node))) node)))

(defpefun bs-member (item)
  (some-pe (null (depth-for item tree))))

(defpefun bs-add (item)
  "Unless some PE has ITEM, one takes it and gives t: the first of those with the fewest items."
  (when (and (every-pe (depth-for item tree))
             (= size (reduce-min size))
             (= pnumber (reduce-min pnumber)))
    (setq tree (insert item tree) size (1+ size))
    t))

(defpefun tree-height (node)
  (if node (1+ (max (tree-height (left-of node)) (tree-height (right-of node)))) 0))

(defun main ()
  (dotimes (n 5000)
    (ppe (bs-add (brc (mod (* n n) 10007)))))
  (format t "~d squares modulo 10007 on ~d PEs, in trees at most ~d high~%"
          (elt (ppe (reduce-+ size)) 0)
          (pe-count)
          (elt (ppe (reduce-max (tree-height tree))) 0))
  (dolist (n '(2 5))
    (format t "~d is ~:[not ~;~]among them~%" n (elt (ppe (bs-member (brc n))) 0)))
  (format t "PE 0 has ~s~%" (elt (ppe tree) 0)))
