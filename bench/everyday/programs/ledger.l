;; A persistent search tree made of lists, read through small accessors, and a report on it.
(defun make-node (key amount left right) (list key amount left right))
(defun node-key (node) (first node))
(defun node-amount (node) (second node))
(defun node-left (node) (third node))
(defun node-right (node) (fourth node))

(defun deposit (node key amount)
  (cond ((null node) (make-node key amount nil nil))
        ((< key (node-key node))
         (make-node (node-key node) (node-amount node) (deposit (node-left node) key amount) (node-right node)))
        ((> key (node-key node))
         (make-node (node-key node) (node-amount node) (node-left node) (deposit (node-right node) key amount)))
        (t (make-node key (+ amount (node-amount node)) (node-left node) (node-right node)))))

(defun fold-tree (combine so-far node)
  (if node
      (fold-tree combine (funcall combine (fold-tree combine so-far (node-right node)) node) (node-left node))
      so-far))

(defun count-rich (tree least)
  (let ((accounts (fold-tree #'(lambda (later node) (cons node later)) nil tree)))
    (+ (length (remove-if #'(lambda (node) (< (node-amount node) least)) accounts))
       (if (some #'(lambda (node) (zerop (node-amount node))) accounts) 1 0))))

(defun work ()
  (let ((tree nil) (seed 7) (total 0))
    (dotimes (i 250000 total)
      (setq seed (mod (* seed 16807) 1000003))
      (setq tree (deposit tree (mod seed 1009) (- (mod seed 21) 10)))
      (when (zerop (mod i 500))
        (incf total (count-rich tree 20))))))
