;;; A programming system. It reads definitions, folds their constants, generates and assembles code,
;;; and keeps of each its source, its code and who calls it.

(defvar *random* 1)

(defun draw (limit)
  (setq *random* (mod (* *random* 48271) 2147483647))
  (mod *random* limit))

(defun entry (key tree)
  "The list (KEY ...) in a tree, which is added if it is new. A tree is (entry even . odd), and the
key's bits lead to the entry."
  (let ((bits key))
    (while (and (car tree) (/= (caar tree) key))
      (let ((branches (cdr tree)))
        (setq tree (if (zerop (mod bits 2))
                       (or (car branches) (setf (car branches) (empty-tree)))
                     (or (cdr branches) (setf (cdr branches) (empty-tree))))
              bits (/ bits 2))))
    (or (car tree) (setf (car tree) (list key nil nil nil)))))

(defun empty-tree () (cons nil (cons nil nil)))

(defvar *definitions* (empty-tree) "Of entries (number source code callers).")
(defvar *defined* 0)

;;; Reading. The text is drawn at random, in prefix order.

(defvar *tokens* nil)

(defun write-text (depth tokens)
  (let ((choice (draw 10)))
    (cond ((or (zerop depth) (zerop choice))
           (cons (if (zerop (draw 2)) (draw 10) (nth (draw 4) '(a b c d))) tokens))
          ((< choice 3) (cons 'call (cons (draw (1+ *defined*)) (write-text (1- depth) tokens))))
          (t (cons (nth (draw 3) '(+ - max)) (write-text (1- depth) (write-text (1- depth) tokens)))))))

(defun read-form ()
  (let ((token (pop *tokens*)))
    (if (or (eq token 'call) (eq token '+) (eq token '-) (eq token 'max))
        (cons token (cons (read-form) (cons (read-form) nil)))
      token)))

;;; Compiling

(defun fold (form)
  (if (atom form)
      form
    (let ((left (fold (cadr form))) (right (fold (caddr form))))
      (if (and (numberp left) (numberp right) (not (eq (car form) 'call)))
          (funcall (car form) left right)
        (cons (car form) (cons left (cons right nil)))))))

(defun emit (operation operand tail)
  (setf (cdr tail) (cons (cons operation operand) nil)))

(defun generate (form caller tail)
  (cond ((atom form) (emit (if (numberp form) 'push 'load) form tail))
        ((eq (car form) 'call)
         (let ((callers (cdr (cddr (entry (cadr form) *definitions*)))))
           (setf (car callers) (cons caller (car callers))))
         (emit 'call (cadr form) (generate (caddr form) caller tail)))
        (t (emit (car form) nil (generate (caddr form) caller (generate (cadr form) caller tail))))))

(defun assemble (instructions)
  "A flat list of operations and operands."
  (let* ((code (cons nil nil)) (tail code))
    (dolist (instruction instructions (cdr code))
      (setq tail (setf (cdr tail) (cons (car instruction) nil)))
      (if (cdr instruction) (setq tail (setf (cdr tail) (cons (cdr instruction) nil)))))))

(defun compile-definition (number)
  (setq *tokens* (write-text 5 nil))
  (let ((record (cdr (entry number *definitions*))) (start (cons nil nil)))
    (generate (fold (setf (car record) (read-form))) number start)
    (setf (cadr record) (assemble (cdr start)))))

(defun add-definition () (compile-definition (incf *defined*)))

(defun develop ()
  "Changes one definition, and adds another."
  (compile-definition (draw *defined*))
  (add-definition))
