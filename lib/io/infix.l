;;; %(a + b * c): formulas in infix notation.
;;;
;;; The reader has made a list of the formula, in which f(x) is f followed by (x), and a[i] is a
;;; followed by (aref i). Each function here takes a parser: a cons of the whole formula and the
;;; part that is left.

(defun infix-error (parser problem)
  (error program-error "the formula %~s ~a" (car parser) problem))

(defun infix-parser (terms)
  (when (and (consp terms) (not (list-length terms)))
    (error program-error "a formula in infix notation is circular"))
  (cons terms terms))

(defun take-operator (parser operators)
  "The operator that comes next, taken, if it is one of these; its package does not matter."
  (let* ((next (cadr parser))
         (operator (and (symbolp next) (find (symbol-name next) operators
                                             :key #'symbol-name :test #'string=))))
    (when operator
      (rplacd parser (cddr parser)))
    operator))

(defun infix-arguments (items)
  (let ((parser (infix-parser items)) arguments)
    (while (cdr parser)
      (push (infix-assignment parser) arguments))
    (nreverse arguments)))

(defun infix-operand (parser)
  (when (or (atom (cdr parser)) (take-operator parser '(+ * / ** = /= < > <= >=)))
    (infix-error parser "lacks an operand"))
  (let* ((item (cadr parser)) (after (cddr parser)) (group (if (consp after) (car after) 0)))
    (rplacd parser after)
    (cond ((consp item) (if (member (car item) '(quote function)) item (infix2prefix item)))
          ((not (and item (symbolp item) (listp group))) item)
          (t (rplacd parser (cdr after))
             (if (eq (car group) 'aref)
                 (list* 'aref item (infix-arguments (cdr group)))
               (cons item (infix-arguments group)))))))

(defun infix-power (parser)
  (if (take-operator parser '(-))
      (list '- (infix-power parser))
    (let ((base (infix-operand parser)))
      (if (take-operator parser '(**))
          (let ((exponent (infix-power parser)))
            (if (and (atom base) (member exponent '(2 3 4)))
                (cons '* (make-list exponent :initial-element base))
              (list 'expt base exponent)))
        base))))

(defun infix-product (parser)
  (let ((product (infix-power parser)) previous operator)
    (while (setq operator (take-operator parser '(* /)))
      (setq product (if (eq operator previous)
                        (nconc product (list (infix-power parser)))
                      (list operator product (infix-power parser)))
            previous operator))
    product))

(defun infix-sum (parser)
  (let (terms (operator (or (take-operator parser '(+ -)) '+)))
    (while operator
      (push (if (eq operator '-) (list '- (infix-product parser)) (infix-product parser)) terms)
      (setq operator (take-operator parser '(+ -))))
    (if (cdr terms) (cons '+ (nreverse terms)) (car terms))))

(defun infix-comparison (parser)
  (let* ((left (infix-sum parser)) (operator (take-operator parser '(< > <= >= /=))))
    (if operator (list operator left (infix-sum parser)) left)))

(defun infix-assignment (parser)
  (let ((place (infix-comparison parser)))
    (if (take-operator parser '(=))
        (list (if (symbolp place) 'setq 'setf) place (infix-assignment parser))
      place)))

(defun infix2prefix (source &optional char)
  "The Lisp form of a formula in infix notation. As a read macro, it takes that from a stream."
  (let* ((formula (if (streamp source) (read source) source))
         (parser (infix-parser formula)))
    (unless (consp formula)
      (infix-error parser "is not a list of terms"))
    (prog1 (infix-assignment parser)
      (when (cdr parser)
        (infix-error parser (format nil "wants an operator before ~s" (cdr parser)))))))
