;;; Emulated times of collection for figures 4 to 7. Load examples/tuple/search-tree.l first.
;;; A line of output has a kind of heap, a collector, a count of calls, the time, the FE's share of it,
;;; and the number of transfers.

(defconstant +greatest-item+ 10000)

(defun measure (heap calls collectors)
  (pe-gc) ; so that all the collectors meet the same heap
  (dolist (collector collectors)
    (let ((figures (if (eq collector :unbuffered)
                       (pe-gc :buffering nil)
                     (pe-gc :marking collector))))
      (format t "~a ~(~a~) ~d ~d ~d ~d~%" heap (symbol-name collector) calls
              (getf figures :time) (getf figures :front-end-time) (getf figures :transfers)))))

(defun grow (heap most-calls collectors add)
  "Builds the trees anew by calling ADD with each item and its position, and measures ten times.
The items come from the minimal standard generator, so every heap gets the same."
  (ppe (setq tree nil size 0))
  (measure heap 0 collectors)
  (let ((state 1))
    (dotimes (position most-calls)
      (setq state (mod (* state 16807) 2147483647))
      (funcall add (mod state (1+ +greatest-item+)) position)
      (when (zerop (mod (1+ position) (/ most-calls 10)))
        (measure heap (1+ position) collectors)))))

(defun add (item position)
  (ppe (bs-add (brc item))))

(defun all-trees-and-one (variant)
  "The tree of PE 0 grows a second time alone, from the calls that it took."
  (let (taken)
    (grow (format nil "all-~a" variant) 50000 '(:scan :recursive)
          #'(lambda (item position) (when (elt (add item position) 0) (push position taken))))
    (grow (format nil "one-~a" variant) 50000 '(:scan :recursive)
          #'(lambda (item position)
              (when (member position taken)
                (ppe (when (= pnumber 0) (bs-add (brc item)))))))))

(defun trees-of-any-shape ()
  "In each call every PE takes an item of its own, wherever that falls."
  (grow "uneven" 20 '(:scan :recursive)
        #'(lambda (item position) (ppe (setq tree (insert (random +greatest-item+) tree)) nil))))

(defun trees-with-symbols (heap symbol-for collectors)
  (defpefun make-node (item)
    (list item nil nil (brc (funcall symbol-for))))
  (grow heap 10000 collectors #'add))

;;; The paper prints neither how a node is consed nor which PE takes an item.

(defun cons-head-first ()
  (defpefun make-node (item) (list item nil nil)))

(defun cons-tail-first ()
  (defpefun make-node (item) (cons item (cons nil (cons nil nil)))))

(defun give-to-the-shallowest ()
  "Only the PEs on which an item lies least deep compete for it, so the trees get one shape."
  (defpefun bs-add (item)
    (let ((depth (depth-for item tree)))
      (and (every-pe depth) (= depth (reduce-min depth)) (= size (reduce-min size))
           (= pnumber (reduce-min pnumber))
           (setq tree (insert item tree) size (1+ size))))))

(defun main ()
  (grow "plain" 10000 '(:scan :sequential :unbuffered) #'add)
  (trees-with-symbols "same" (constantly 'mark) '(:scan))
  (trees-with-symbols "distinct" #'gensym '(:scan :unbuffered))
  (cons-head-first)
  (trees-of-any-shape)
  (all-trees-and-one "head-emptiest")
  (cons-tail-first)
  (all-trees-and-one "tail-emptiest")
  (give-to-the-shallowest)
  (all-trees-and-one "tail-shallowest")
  (cons-head-first)
  (all-trees-and-one "head-shallowest"))
