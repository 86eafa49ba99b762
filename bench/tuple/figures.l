;;; Emulated times of collection for figures 4 to 7. Load examples/tuple/search-tree.l first.
;;; A line of output has a kind of heap, a collector, a count of calls, the time and the FE's share.

(defconstant +greatest-item+ 10000)

(defun measure (heap calls collectors)
  (pe-gc) ; so that all the collectors meet the same heap
  (dolist (collector collectors)
    (let ((figures (if (eq collector :unbuffered)
                       (pe-gc :buffering nil)
                     (pe-gc :marking collector))))
      (format t "~a ~(~a~) ~d ~d ~d~%" heap (symbol-name collector) calls
              (getf figures :time) (getf figures :front-end-time)))))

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

(defun all-trees-and-one ()
  "The tree of PE 0 grows a second time alone, from the calls that it took."
  (let (taken)
    (grow "all" 50000 '(:scan :recursive)
          #'(lambda (item position) (when (elt (add item position) 0) (push position taken))))
    (grow "one" 50000 '(:scan :recursive)
          #'(lambda (item position)
              (when (member position taken)
                (ppe (when (= pnumber 0) (bs-add (brc item)))))))))

(defun trees-of-any-shape ()
  "In each call every PE takes an item of its own, wherever that falls."
  (grow "uneven" 20 '(:scan :recursive)
        #'(lambda (item position) (ppe (setq tree (insert (random +greatest-item+) tree))))))

(defun trees-with-symbols (heap symbol-for collectors)
  (defpefun make-node (item)
    (list item nil nil (brc (funcall symbol-for))))
  (grow heap 10000 collectors #'add))

(defun main ()
  (grow "plain" 10000 '(:scan :sequential :unbuffered) #'add)
  (all-trees-and-one)
  (trees-of-any-shape)
  (trees-with-symbols "same" (constantly 'mark) '(:scan))
  (trees-with-symbols "distinct" #'gensym '(:scan :unbuffered)))
