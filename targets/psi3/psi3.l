;;; The PSI-III as a target.

(load-module "executor")

(defun make-psi3 (&key (words 1048576))
  "A PSI-III for machine-eval, with a heap of WORDS."
  (open-psi3 words *machine-library*))

(let (machine)
  (define-target "psi3"
    :options '(:words)
    :start #'(lambda (&rest options) (setq machine (apply #'make-psi3 options)))
    :evaluate #'(lambda (form) (evaluate-on-machine machine form))
    :report #'(lambda (stream) (report-machine machine stream))))
