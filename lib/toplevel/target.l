;;; How the command starts, feeds and finishes an emulated machine.

(defvar *targets* nil "A list of (name . hooks), with the hooks as a property list.")
(defvar *target* nil "The hooks of the target that has been started.")

(defun define-target (name &rest hooks &key options start load evaluate report finish)
  "Tells the command of the machine of module NAME. Every keyword may be left out.
OPTIONS lists those of :pes and :transport that apply. START gets the ones that were given, as
keywords with an integer and a string, and refuses a value by signalling an error. LOAD takes each
file of the command line in place of load. EVALUATE takes each top-level form of a file, the command
line and the REPL in place of eval. However the program ends, REPORT is then given a stream under
--stats, and FINISH is called."
  (push (cons name hooks) *targets*)
  name)

(defun target-hook (key &optional (hooks *target*))
  (cond ((null hooks) nil)
        ((eq (car hooks) key) (cadr hooks))
        (t (target-hook key (cddr hooks)))))

(defun parse-pe-count (text)
  (let ((count (and (< 0 (length text) 10) (every #'digit-char-p text) (read-from-string text))))
    (if (and count (> count 0))
        count
      (error value-error "--pes wants a positive integer, got ~s" text))))

(defun start-target (name pes transport stats)
  "Takes the command's options as strings or nil. Gives nil, or else why the target cannot start."
  (handler-case
      (progn
        (unless (member name (target-names) :test #'string=)
          (error value-error "there is no target called ~s; the targets are: ~{~a~^, ~}"
                 name (target-names)))
        (load-module name)
        (setq *target* (cdr (assoc name *targets* :test #'string=)))
        (flet ((check (given applies option)
                 (when (and given (not applies))
                   (error value-error "--~a does not apply to the target ~a" option name))))
          (check pes (member :pes (target-hook :options)) "pes")
          (check transport (member :transport (target-hook :options)) "transport")
          (check stats (target-hook :report) "stats"))
        (when (target-hook :start)
          (apply (target-hook :start)
                 (append (if pes (list :pes (parse-pe-count pes)))
                         (if transport (list :transport transport)))))
        (setq *target-evaluator* (target-hook :evaluate))
        nil)
    (error (failure) (send failure :message))))

(defun load-on-target (file)
  (funcall (or (target-hook :load) #'load) file))

(defun finish-target (stats)
  (finish-output *standard-output*)
  (unwind-protect (when stats (funcall (target-hook :report) *error-output*))
    (when (target-hook :finish) (funcall (target-hook :finish))))
  (flush-all-streams))
