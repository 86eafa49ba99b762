;;; How the command starts, feeds and finishes an emulated machine.

(defvar *targets* nil "A list of (name . hooks), with the hooks as a property list.")
(defvar *target* nil "The hooks of the target that has been started.")

(defun define-target (name &rest hooks &key options start prepare load evaluate report finish)
  "Tells the command of the machine of module NAME. Every keyword may be left out.
OPTIONS lists those of :pes, :words and :seed (integers), :transport (a string) and :evalquote that
apply. START gets the ones that were given, and refuses a value by signalling an error. PREPARE takes the
function behind an option such as --irteus, to call it in each of the machine's runtimes. LOAD takes each
file of the command line in place of load. EVALUATE takes each top-level form of a file, the command
line and the REPL in place of eval. However the program ends, REPORT is then given a stream under
--stats, and FINISH is called."
  (push (cons name hooks) *targets*)
  name)

(defun target-hook (key &optional (hooks *target*))
  (cond ((null hooks) nil)
        ((eq (car hooks) key) (cadr hooks))
        (t (target-hook key (cddr hooks)))))

(defun parse-target-option (key text)
  "The keyword and the value of an option that was given, for the target that is starting."
  (let ((option (string-downcase key))
        (count (and (< 0 (length text) 10) (every #'digit-char-p text) (read-from-string text))))
    (unless (member key (target-hook :options))
      (error value-error "--~a does not apply to the target ~a" option (car (rassoc *target* *targets*))))
    (list key (cond ((eq key :transport) text)
                    ((eq key :evalquote) t)
                    ((and count (> count 0)) count)
                    (t (error value-error "--~a wants a positive integer, got ~s" option text))))))

(defun start-target (name stats &rest texts)
  "Takes the command's options as strings or nil. Gives nil, or else why the target cannot start."
  (handler-case
      (progn
        (unless (member name (target-names) :test #'string=)
          (error value-error "there is no target called ~s; the targets are: ~{~a~^, ~}"
                 name (target-names)))
        (load-module name)
        (setq *target* (cdr (assoc name *targets* :test #'string=)))
        (when (and stats (not (target-hook :report)))
          (error value-error "--stats does not apply to the target ~a" name))
        (let ((options (mapcan #'(lambda (key text) (if text (parse-target-option key text)))
                               '(:pes :transport :words :seed :evalquote) texts)))
          (when (target-hook :start) (apply (target-hook :start) options)))
        (setq *target-evaluator* (target-hook :evaluate))
        nil)
    (error (failure) (send failure :message))))

(defun prepare-target (name)
  (funcall (or (target-hook :prepare) #'funcall) (read-from-string name)))

(defun load-on-target (file)
  (funcall (or (target-hook :load) #'load) file))

(defun finish-target (stats)
  (finish-output *standard-output*)
  (unwind-protect (when stats (funcall (target-hook :report) *error-output*))
    (when (target-hook :finish) (funcall (target-hook :finish))))
  (flush-all-streams))
