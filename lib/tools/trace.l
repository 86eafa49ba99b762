;;; Watching the calls of functions, and stopping at them.

(load-embedded "lib/tools/wrap.l")

(defvar *traced-functions* nil "The names of the functions that are traced.")
(defvar *tracelevel* 0 "How many traced calls are under way.")
(defvar *showing-trace* nil)

(defun show-trace (control &rest arguments)
  ;; Printing may send :prin1, whose method may call a traced function.
  (unless *showing-trace*
    (let ((*showing-trace* t))
      (format *error-output* "~a~d: ~a~%"
              (make-string (* 2 (min 20 (1- *tracelevel*))) :initial-element #\space)
              *tracelevel* (apply #'format nil control arguments)))))

(defun trace-functions (names)
  (dolist (name names *traced-functions*)
    (let ((name name))
      (wrap-function name 'trace
                     #'(lambda (function arguments)
                         (let ((*tracelevel* (1+ *tracelevel*)))
                           (show-trace "--> ~s ~s" name arguments)
                           (let ((result (apply function arguments)))
                             (show-trace "~s <-- ~s" result name)
                             result)))))
    (pushnew name *traced-functions*)))

(defun untrace-functions (names)
  (dolist (name (or names *traced-functions*) *traced-functions*)
    (unwrap-function name 'trace)
    (setq *traced-functions* (remove name *traced-functions*))))

(defmacro trace (&rest names)
  "Has each call of the functions print its arguments and its value on *error-output*. Gives the
names of all traced functions."
  `(trace-functions ',names))

(defmacro untrace (&rest names)
  "Stops tracing the functions, or all functions."
  `(untrace-functions ',names))

(defun setbreak (name)
  "Has each call of a function enter a break loop first."
  (wrap-function name 'setbreak
                 #'(lambda (function arguments)
                     (format *error-output* "break at ~s~%" (cons name arguments))
                     (break)
                     (apply function arguments)))
  name)

(defun unbreak (name)
  "Undoes setbreak."
  (unwrap-function name 'setbreak)
  name)

(defun eussig (signal &rest details)
  "A handler for unix:signal that names the signal and enters a break loop."
  (format *error-output* "signal ~a~%" signal)
  (break))

(defun sigint-handler (signal &optional code)
  "A handler for unix:signal that ends the running form with an error."
  (error "interrupted by signal ~a" signal))
