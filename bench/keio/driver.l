;;; Runs a form on a Keio machine that has the definitions of the file which the command names last.

(lisp::load-module "keio")

(defun measure (prepare form &rest options)
  (let ((machine (apply #'lisp::make-keio options)))
    (with-open-file (source (car (last lisp::*eustop-argument*)))
      (do ((definition (read source nil) (read source nil))) ((null definition))
        (when (memq (car definition) '(defun defvar))
          (lisp::machine-eval machine definition))))
    (lisp::machine-eval machine prepare)
    (let ((before (lisp::machine-statistics machine)))
      (lisp::machine-eval machine form)
      (dolist (row (lisp::machine-statistics machine))
        (let ((start (cdr (pop before))))
          (format t "~a: ~d~%" (car row)
                  (if (string= (car row) "longest pause") (cdr row) (- (cdr row) start))))))))
