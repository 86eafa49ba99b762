;;; A small compiler, as the kind of program for which the paper gives the trail's overhead. It folds
;;; constants in place, counts uses in an old table, and joins code at its tail.

(defvar *uses* (mapcar #'(lambda (name) (list name)) '(a b c d e)))

(defun expression (depth seed)
  (cond ((> depth 0) (list (nth (mod seed 3) '(+ - max))
                           (expression (1- depth) (mod (* seed 31) 1009))
                           (expression (- depth 1 (mod seed 2)) (mod (+ (* seed 17) 5) 1009))))
        ((evenp seed) (mod seed 10))
        (t (car (nth (mod seed 5) *uses*)))))

(defun fold (form)
  (cond ((atom form) form)
        (t (rplaca (cdr form) (fold (cadr form)))
           (rplaca (cddr form) (fold (caddr form)))
           (if (and (numberp (cadr form)) (numberp (caddr form)))
               (funcall (car form) (cadr form) (caddr form))
             form))))

(defun emit (instruction tail)
  (cdr (rplacd tail (list instruction))))

(defun generate (form tail)
  (cond ((numberp form) (emit (list 'push form) tail))
        ((atom form) (rplacd (assq form *uses*) tail) (emit (list 'load form) tail))
        (t (emit (list (car form)) (generate (caddr form) (generate (cadr form) tail))))))

(collect-garbage 1)
(dotimes (seed 300)
  (generate (fold (expression 9 (1+ seed))) (list 'start)))
