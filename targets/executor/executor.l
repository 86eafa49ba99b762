;;; What the machines on the shared executor have in common as targets of the command.

(load-embedded "targets/executor/library.l")

(defun evaluate-on-machine (machine form)
  "Evaluates a top-level form. Those that are addressed to the system stay on the core."
  (if (and (consp form) (memq (car form) '(load in-package defsetf help exit quit bye)))
      (eval form)
    (machine-eval machine form)))

(defun report-machine (machine stream)
  (dolist (row (machine-statistics machine))
    (format stream "~a: ~d~%" (car row) (cdr row))))

(defun machine-figure (machine name)
  "One of the machine's statistics."
  (cdr (assoc name (machine-statistics machine) :test #'string=)))
