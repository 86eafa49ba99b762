;;; The Keio machine as a target.

(load-module "executor")
(load-embedded "targets/keio/lisp15.l")

(defun make-keio (&key (words 16384) (mode :threads) (seed 0) few-pushes)
  "A Keio machine for machine-eval, with WORDS for cells. MODE is :threads, :clocked or :alone.
A SEED makes clocked processors keep changing speed. With FEW-PUSHES, the interpreter asks before a
push only if a collection may need the frames that it overwrites."
  (open-keio words (append *lisp15-library* *machine-library*) mode seed few-pushes))

(defun choose-keio-mode (pes transport seed)
  (unless (member pes '(1 3))
    (error value-error "--pes wants 1 or 3 on the keio machine, got ~d" pes))
  (unless (member transport '(nil "threads" "clocked") :test #'equal)
    (error value-error "--transport wants threads or clocked on the keio machine, got ~s" transport))
  (when (and (= pes 1) (or transport seed))
    (error value-error "one processor has no use for --transport or --seed"))
  (when (and seed (equal transport "threads"))
    (error value-error "--seed cannot decide how threads interleave; use --transport=clocked"))
  (cond ((= pes 1) :alone)
        ((or seed (equal transport "clocked")) :clocked)
        (t :threads)))

(defun load-doublets (machine file)
  "As in LISP 1.5, an error ends only its own doublet. The command's status tells of it afterwards."
  (let ((failed nil) (problem nil))
    (with-open-file (*standard-input* file)
      (while (setq problem (evalquote-until-error machine file))
        (setq failed t)
        (finish-output *standard-output*)
        (format *error-output* "~a~%" (send problem :report))))
    (when failed (exit 1))))

(let (machine doublets)
  (define-target "keio"
    :options '(:pes :transport :words :seed :evalquote)
    :start #'(lambda (&key (pes 3) transport (words 16384) seed evalquote)
               (setq doublets evalquote
                     machine (make-keio :words words :seed (or seed 0)
                                        :mode (choose-keio-mode pes transport seed))))
    :load #'(lambda (file) (if doublets (load-doublets machine file) (load file)))
    :evaluate #'(lambda (form) (evaluate-on-machine machine form))
    :report #'(lambda (stream) (report-machine machine stream))
    :finish #'(lambda () (close-machine machine))))
