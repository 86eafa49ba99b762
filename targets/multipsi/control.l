;;; The machine as a whole: its start and end, its settings, statistics and collections.

(in-package "PSI")

(defconstant *default-pes* 4)
(defconstant *countings* '(:weighted :acknowledged :none) "In the order of psi_counting.")
(defvar *counting* :weighted)
(defvar *at-rest* t "False while a top-level form runs, and so after an error or an exit.")

(defun ask (pe function &rest arguments)
  "Calls the function on PE, by messages that the statistics leave out."
  (if (eql pe (pe))
      (apply function arguments)
    (value (throw-goal pe (cons function arguments) t))))

(defun ask-all (function &rest arguments)
  (mapcar #'(lambda (pe) (apply #'ask pe function arguments)) (all-pes)))

(defun stats (&optional pe)
  "A property list of counts, for one PE or summed over all."
  (if pe
      (ask pe #'own-stats)
    (reduce #'(lambda (sums counts) (mapcar #'(lambda (a b) (if (numberp a) (+ a b) a)) sums counts))
            (ask-all #'own-stats))))

(defun settle ()
  "Waits until every task has ended or waits for a variable, and no message is under way."
  (unless (script-p) (error program-error "only the script, not a task, can wait for all PEs"))
  (raise-complaint)
  (until (suspend nil) (raise-complaint))
  (raise-complaint))

(defun collect (&key (global t))
  "Waits until no task can run, and frees the entries that nothing uses. With GLOBAL nil each PE
only collects its own heap, which leaves cycles. Gives how many entries remain."
  (erase-ended-frames)
  (settle)
  (cond (global (begin-marking) (settle) (begin-sweeping))
        (t (ask-all #'sys:gc :full)))
  (settle)
  (getf (stats) :exports))

(defun configure (&key seed first-weight counting patience)
  "Waits until no task can run, and changes the settings that are given on all PEs."
  (flet ((check (name given sound wanted)
           (when (and given (not sound))
             (error value-error "configure wants ~a as ~s, got ~s" wanted name given))))
    (check :seed seed (and (integerp seed) (<= 0 seed most-positive-fixnum)) "an integer from 0")
    (check :first-weight first-weight (and (integerp first-weight) (< 0 first-weight (ash 1 32)))
           "an integer from 1 to 2^32 - 1")
    (check :counting counting (memq counting *countings*) ":weighted, :acknowledged or :none")
    (check :patience patience (and (numberp patience) (<= 0.5 patience 1e9)) "seconds from 0.5"))
  (settle)
  (when (and counting (not (eq counting *counting*)) (> (collect) 0))
    (error value-error "the counting cannot change while export tables have entries"))
  (dolist (pe (reverse (all-pes)))
    (ask pe #'set-up seed first-weight (position counting *countings*) patience))
  (when counting (setq *counting* counting))
  nil)

;;; The hooks of the target

(defun serve-rank ()
  "All that a rank other than 0 does."
  (let ((status 0))
    (handler-case (unwind-protect (until (suspend nil)) (stop-machine))
      (condition (problem)
        (format *error-output* "nereus: ~a~%" (send problem :message))
        (setq status 1)))
    (exit status)))

(defun start (&key pes seed (transport "emulated"))
  (cond ((string= transport "emulated")
         (start-machine (or pes *default-pes*))
         (set-up (or seed 1) nil nil nil))
        ((not (string= transport "mpi"))
         (error value-error "--transport wants emulated or mpi, got ~s" transport))
        (pes (error value-error "--pes does not apply to --transport=mpi: give mpirun -n ~d" pes))
        (seed (error value-error "--seed does not apply to --transport=mpi"))
        (t (start-machine nil)
           (unless (= (pe) 0) (serve-rank)))))

(defun prepare (function)
  "Calls it on all PEs at the same time."
  (let ((others (mapcar #'(lambda (pe) (throw-goal pe (list 'call-for-effect function) t))
                        (remove (pe) (all-pes)))))
    (setq *at-rest* nil)
    (funcall function)
    (raise-first (mapcar #'await others))
    (setq *at-rest* t)))

(defun call-for-effect (function)
  (funcall function)
  nil)

(defun evaluate (form)
  (let ((outermost (not *inside*)) (*inside* t))
    (when outermost (setq *at-rest* nil))
    (erase-ended-frames)
    (prog1 (funcall #'eval form)
      (when outermost (setq *at-rest* t)))))

(defun leftovers ()
  (append (mapcar #'(lambda (failure) (format nil "nothing has read this error: ~a" (send failure :report)))
                  (reverse (unseen-failures)))
          (let ((count (getf (own-stats) :waiting)))
            (if (> count 0)
                (list (format nil "on PE ~d, ~d task~:p would wait for ever" (pe) count))))))

(defun report (stream)
  "After an error or an exit the other PEs may be busy for ever, so they are not asked."
  (when *at-rest* (settle))
  (let ((counts (if *at-rest* (stats) (own-stats))))
    (format stream "Multi-PSI, ~d PE~:p~a~%" (pe-count) (if *at-rest* "" "; the counts of PE 0 alone"))
    (while counts
      (format stream "  ~18a~12d~%" (string-downcase (symbol-name (pop counts))) (pop counts)))))

(defun finish ()
  "A script that has run to its end lets the tasks finish. An error or an exit ends them."
  (unwind-protect
      (when *at-rest*
        (settle)
        (dolist (text (apply #'append (ask-all #'leftovers)))
          (format *error-output* "nereus: warning: ~a~%" text)))
    (stop-machine)))
