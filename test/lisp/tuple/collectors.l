;;; Random graphs across the three heaps, against a plain search of their model.
;;;
;;; Stacks are scanned conservatively, so only a worker thread touches the objects, and the main
;;; thread collects while it rests.

(lisp::start-target "tuple" nil)
(reset-pes :pes 5)
(sys:make-thread 1)

(defvar *seed* 0)

(defun draw (limit)
  (setq *seed* (mod (* *seed* 48271) 2147483647))
  (mod *seed* limit))

(defun on-worker (function &rest arguments)
  (sys:wait-thread (apply #'sys:thread function arguments)))

;; A node is (kind pe left right): an FE vector, a PE's cons, or a PE vector whose header is in the
;; ACU. Its fields are the numbers of nodes, or nil.
(defun draw-graph (size)
  (let ((graph (make-array size)))
    (flet ((field () (if (< (draw 10) 6) (draw size))))
      (dotimes (i size graph)
        (setf (aref graph i)
              (list (elt '(:front :front :cons :cons :cons :vector) (draw 6)) (draw (pe-count))
                    (field) (field)))))))

(defun reachable (graph roots)
  (let (found)
    (while roots
      (let ((i (pop roots)))
        (when (and i (not (member i found)))
          (push i found)
          (setq roots (append (cddr (aref graph i)) roots)))))
    found))

(defvar *front-root* nil)
(defvar *witnesses* nil "For each node of the FE, a weak reference.")

(defun make-object (node)
  (case (first node)
    (:front (vector nil nil))
    (:cons (elt (ppe-ref (when (= pnumber (brc (second node))) (cons nil nil))) (second node)))
    (:vector (elt (ppe-ref (vector nil nil)) 0))))

(defun set-fields (node object left right)
  (ppe (when (= pnumber (brc (second node)))
         (let ((object (brc object)))
           (if (consp object)
               (setf (car object) (brc left) (cdr object) (brc right))
             (setf (aref object 0) (brc left) (aref object 1) (brc right)))))))

(defun field (node object side)
  (elt (ppe-ref (when (= pnumber (brc (second node)))
                  (let ((object (brc object)))
                    (cond ((not (consp object)) (aref object (brc side)))
                          ((brc (= side 0)) (car object))
                          (t (cdr object))))))
       (second node)))

(defun build (graph roots)
  "The roots are in a variable of the FE, a variable of the PEs and a constant of a PE function."
  (let ((objects (map vector #'make-object graph)))
    (flet ((object (i) (and i (aref objects i))))
      (dotimes (i (length graph))
        (let ((node (aref graph i)))
          (set-fields node (object i) (object (third node)) (object (fourth node)))))
      (setq *front-root* (object (first roots))
            *witnesses* (map vector #'(lambda (node object)
                                        (and (eq (first node) :front) (sys:make-weak-reference object)))
                             graph objects))
      (ppe (setq pe-root (and (= pnumber 1) (brc (object (second roots))))))
      (eval `(defpefun acu-root () ',(object (third roots)))))
    (fill objects nil)
    nil))

(defun is-intact (graph roots)
  "Whether the objects have the model's shape, after every free cons has been written over."
  (let ((room (pe-room)))
    (ppe (dotimes (i (aref (brc room) pnumber)) (cons :junk :junk))))
  (let ((objects (make-array (length graph))))
    (labels ((matches (i object)
               (cond ((null i) (null object))
                     ((aref objects i) (eq (aref objects i) object))
                     (t (let ((node (aref graph i)))
                          (and (setf (aref objects i) object)
                               (matches (third node) (field node object 0))
                               (matches (fourth node) (field node object 1))))))))
      (every #'matches roots
             (list *front-root* (elt (ppe-ref pe-root) 1) (elt (ppe-ref (acu-root)) 0))))))

(defun check-collector (seed marking buffering)
  (setq *seed* seed)
  (reset-pes :pes (elt '(2 5 70) (mod seed 3)) :cells 100)
  (defpevar pe-root nil)
  (let* ((graph (draw-graph 120))
         (roots (list (draw 120) (draw 120) (draw 120)))
         (live (reachable graph roots))
         (room (make-array (pe-count) :initial-element 100))
         (global-words 1)
         front)
    (dolist (i live)
      (case (first (aref graph i))
        (:front (push i front))
        (:cons (decf (aref room (second (aref graph i)))))
        (:vector (incf global-words 2))))
    (on-worker #'build graph roots)
    (pe-gc :marking marking :buffering buffering)
    (check (pe-room) room)
    (check (getf (pe-stats) :global-words) global-words)
    (check (on-worker #'(lambda ()
                          (let (alive)
                            (dotimes (i 120 (nreverse alive))
                              (when (and (aref *witnesses* i) (sys:weak-value (aref *witnesses* i)))
                                (push i alive))))))
           (sort front #'<))
    (check (on-worker #'is-intact graph roots) t)))

(dolist (marking '(:scan :recursive :sequential))
  (dolist (buffering '(t nil))
    (test (format nil "~s marking, buffering ~s, frees exactly what is unreachable" marking buffering)
      (dotimes (seed 6)
        (check-collector (+ 1000 seed) marking buffering)))))

(test "the core's own collections keep what only the PEs point to"
  (reset-pes :pes 4)
  (on-worker #'(lambda () (defpevar held (list (brc (format nil "~d" 123))))))
  (sys:gc)
  (dotimes (i 1000) (format nil "~d" i))
  (check (elt (ppe held) 3) '("123")))

(test "equal pointers to the FE are sorted out, and others fill whole transfers"
  (reset-pes :pes 64)
  (defpevar held nil)
  (flet ((words-for (thunk)
           (ppe (setq held nil)
                (dotimes (i 10) (dotimes (pe 64) (when (= pe pnumber) (push (brc (funcall thunk)) held)))))
           (pe-gc)
           (pe-gc)))
    (let ((none (words-for (constantly 0)))
          (same (words-for (constantly 'same)))
          (distinct (words-for #'gensym)))
      (flet ((added (figures key) (- (getf figures key) (getf none key))))
        ;; The library's own links fill some seven transfers, give or take, as their addresses fall.
        (check (<= (added same :transfers) 4) t)
        (check (>= (added same :sorts) 9) t)
        (check (<= 7 (added distinct :transfers) 13) t)))))

(test "pointers against the direction of the scan take a pass each"
  (reset-pes :pes 3)
  (defpevar held (let (items) (dotimes (i 50 items) (push i items))))
  (check (getf (pe-gc) :scans) 51)
  (ppe (setq held (nreverse held)))
  (check (getf (pe-gc) :scans) 2)
  (ppe (setq held nil))
  (pe-gc)
  (ppe (setq held (list 1 2 3 4 5 6)))
  (check (getf (pe-gc) :scans) 2))
