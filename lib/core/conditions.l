;;; Conditions, their handlers, and warnings. The classes come from eus/core/condition.c.

(export '(error signals defcondition make-condition handler-bind handler-case ignore-errors assert
          warn warning-message euserror btrace message *break-on-warning* *exit-on-fatal-error* *debug*))

(defvar *break-on-warning* nil "If true, warn calls break afterwards.")
(defvar *exit-on-fatal-error* nil "Has no effect: an unhandled error always ends a script.")
(defvar *max-callstack-depth* 20 "How many calls the report of an error names at most.")
(defvar *debug* nil "Programs print more when it is true.")

(defmethod condition
  (:init (&rest slots-and-values)
    "Sets the slots that the keywords name, such as :message."
    (while slots-and-values
      (setslot self (class self) (pop slots-and-values) (pop slots-and-values)))
    self)
  (:message (&optional (new nil given)) "The text, after setting it to NEW." (if given (setq message new) message))
  (:file () "The file of the form that raised it, or nil." (car place))
  (:line () "The line of the form that raised it, or nil." (cadr place))
  (:form () "The form that raised it." form)
  (:backtrace () "The calls that were running, innermost first, as (name file line)." backtrace)
  (:report () "The text that it prints when nothing handles it." (condition-report self))
  (:prin1 (&optional (stream t) &rest more)
    (send-super* :prin1 stream (if message (cons (prin1-to-string message) more) more))))

(defun condition-frames (condition)
  "The backtrace. Under *keep-frame-variables* each frame also lists its variables."
  (send condition :backtrace))

(defmacro defcondition (name &key (super 'condition) slots documentation)
  "Defines a class of conditions."
  `(define-class ',name :super (class-named ',super) :slots ',slots :documentation ,documentation))

(defun condition-class (designator)
  (let ((class (if (and (symbolp designator) (names-class-p designator))
                   (class-named designator)
                 designator)))
    (and (classp class) (subclassp class condition) class)))

(defun make-condition (designator &rest args)
  "Makes a condition of a class, from a format string and its arguments or from :init's keywords."
  (let ((class (condition-class designator)))
    (cond ((derivedp designator condition) designator)
          ((and class (stringp (car args))) (make-instance class :message (apply #'format nil args)))
          (class (instance* class :init args))
          ((stringp designator) (make-instance error :message (apply #'format nil designator args)))
          (t (make-instance error :message (format nil "~a~{ ~a~}" designator args))))))

(defun error (&optional (designator "") &rest args)
  "(error \"format\" args...), (error class \"format\" args...) or (error condition) raises an error."
  (raise-condition (apply #'make-condition designator args)))

(defun signals (designator &rest args)
  "Offers a condition, made as by error, to the handlers. Gives nil if none of them leaves."
  (signal-condition (apply #'make-condition designator args)))

(defun handled-class (name)
  (if (eq name t)
      condition
    (or (condition-class name) (error type-error "~s is not a class of conditions" name))))

(defmacro handler-bind (bindings &rest body)
  "(handler-bind ((class function) ...) ...) calls the function where a condition is raised."
  `(catch (handlers ,@(mapcan #'(lambda (binding) `((handled-class ',(car binding)) ,(cadr binding)))
                              bindings))
     ,@body))

(defun expand-handler-case (form clauses)
  (let* ((done (temporary)) (caught (temporary)) (condition (temporary)) (handler (temporary))
         (success (assq :no-error clauses))
         (clauses (remove success clauses)))
    `(block ,done
       (let ((,condition
              (block ,caught
                (let* ((,handler #'(lambda (,condition) (return-from ,caught ,condition)))
                       (,handler (catch (handlers ,@(mapcan #'(lambda (clause)
                                                                `((handled-class ',(car clause)) ,handler))
                                                            clauses))
                                   ,form)))
                  (return-from ,done ,(if success `((lambda ,@(cdr success)) ,handler) handler))))))
         (cond ,@(mapcar #'(lambda (clause)
                             `((derivedp ,condition (handled-class ',(car clause)))
                               (let ,(if (cadr clause) `((,(caadr clause) ,condition))) ,@(cddr clause))))
                         clauses))))))

(defmacro handler-case (form &rest clauses)
  "(handler-case form (class ([variable]) ...) ...) leaves the form for the first clause that fits."
  (expand-handler-case form clauses))

(defmacro ignore-errors (&rest body)
  "Evaluates the body, and gives nil if it raises an error."
  (expand-handler-case (cons 'progn body) '((error () nil))))

(defun fail-assertion (test &optional control &rest args)
  (if control
      (error "assertion failed: ~a" (if (stringp control) (apply #'format nil control args) control))
    (error "assertion failed: ~s" test)))

(defmacro assert (test &rest message)
  "Raises an error, with the formatted message, unless the test is true."
  `(if ,test nil (fail-assertion ',test ,@message)))

;;; EusLisp's own kind of handler

(defun install-error-handler (handler)
  "Has this thread call HANDLER with (code message form [detail]) where an error is raised."
  (setq *installed-error-handler* (if (memq handler (list 'euserror #'euserror)) nil handler))
  handler)

(defun euserror (code message form &optional detail)
  "The handler that is in force by default. It returns, so that the error takes its course."
  nil)

;;; Warnings

(defun warn (control &rest args)
  "Writes a formatted message to *error-output*."
  (apply #'format *error-output* control args)
  (finish-output *error-output*)
  (if *break-on-warning* (break-loop nil)))

(defun warning-message (color control &rest args)
  "As warn, in one of the terminal's colours 0 to 7."
  (format *error-output* "~c[3~dm" 27 color)
  (apply #'format *error-output* control args)
  (format *error-output* "~c[0m" 27)
  (finish-output *error-output*))

(defun btrace (&optional (depth 10))
  "Prints the innermost running calls."
  (dolist (frame (cdr (sys:backtrace)))
    (when (and (consp frame) (>= (decf depth) 0))
      (format t "  in ~a" (or (car frame) "the top level"))
      (if (cadr frame) (format t " (~a:~d)" (cadr frame) (caddr frame)))
      (terpri))))
