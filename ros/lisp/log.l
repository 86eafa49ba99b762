;;; Logging, to the standard streams and to /rosout.

(in-package "ROS")

(announce '(ros-debug ros-info ros-warn ros-error ros-fatal set-logger-level
            *rosdebug* *rosinfo* *roswarn* *roserror* *rosfatal*))

(defconstant *rosdebug* 1 "The level of ros-debug.")
(defconstant *rosinfo* 2 "The level of ros-info.")
(defconstant *roswarn* 3 "The level of ros-warn.")
(defconstant *roserror* 4 "The level of ros-error.")
(defconstant *rosfatal* 5 "The level of ros-fatal.")

(defun stamp-text (nanoseconds)
  (format nil "~d.~9,9d" (/ nanoseconds +second+) (mod nanoseconds +second+)))

(defun log-field (name level text)
  (cond ((string= name "message") text)
        ((string= name "severity") (nth (1- level) '("DEBUG" " INFO" " WARN" "ERROR" "FATAL")))
        ((and (string= name "time") (simulated-time-p))
         (format nil "~a, ~a" (stamp-text (clock t)) (stamp-text (clock))))
        ((or (starts-with-p "time" name) (starts-with-p "walltime" name)) (stamp-text (clock t)))
        ((string= name "node") (get-name))
        ((string= name "logger") "ros.roseus")
        (t "")))

(defun fill-in (pattern value-of)
  "A pattern with each ${NAME} replaced by what a function makes of the name."
  (with-output-to-string (out)
    (do ((start 0)) ((>= start (length pattern)))
      (let* ((opening (search "${" pattern :start2 start))
             (closing (and opening (position #\} pattern :start opening))))
        (princ (subseq pattern start (if closing opening)) out)
        (if closing (princ (funcall value-of (subseq pattern (+ opening 2) closing)) out))
        (setq start (if closing (1+ closing) (length pattern)))))))

(defun terminal-p (stream)
  (let ((descriptor (unix::descriptor-of stream t)))
    (and descriptor (eq (unix:isatty descriptor) t))))

(defun log-text (level text)
  "The line goes out in one piece, so that those of threads do not mix."
  (let ((stream (if (< level *roswarn*) *standard-output* *error-output*))
        (line (fill-in (or (unix:getenv "ROSCONSOLE_FORMAT") "[${severity}] [${time}]: ${message}")
                       #'(lambda (name) (log-field name level text)))))
    (publish-log level text)
    (princ (if (and (>= level *roswarn*) (terminal-p stream))
               (format nil "~c[~dm~a~c[0m~%" 27 (if (= level *roswarn*) 33 31) line 27)
             (format nil "~a~%" line))
           stream)
    (finish-output stream)))

(defun log-formatted (level control arguments)
  "Programs pass text that they have formatted already, in which a tilde may mean nothing."
  (when (>= level (log-level))
    (log-text level (if arguments
                        (apply #'format nil control arguments)
                      (or (ignore-errors (format nil control)) (princ-to-string control)))))
  t)

(defun ros-debug (control &rest arguments)
  "Logs a formatted line to standard output, if the level is that of debugging."
  (log-formatted *rosdebug* control arguments))

(defun ros-info (control &rest arguments)
  "Logs a formatted line to standard output."
  (log-formatted *rosinfo* control arguments))

(defun ros-warn (control &rest arguments)
  "Logs a formatted warning to standard error."
  (log-formatted *roswarn* control arguments))

(defun ros-error (control &rest arguments)
  "Logs a formatted error to standard error. It raises none."
  (log-formatted *roserror* control arguments))

(defun ros-fatal (control &rest arguments)
  "As ros-error, at the highest level. It does not exit."
  (log-formatted *rosfatal* control arguments))

(defun set-logger-level (logger &optional (level logger))
  "Sets the least level that is logged. The logger of ros-info and its kin is \"ros.roseus\", which
may be left out. Gives nil for a bad level."
  (when (and (integerp level) (<= *rosdebug* level *rosfatal*))
    (if (or (eq logger level) (equal logger "ros.roseus")) (log-level level))
    t))

(defmacro reporting-errors (name &rest body)
  "Logs an error of the callback for NAME, and then gives the condition."
  `(handler-case (progn ,@body)
     (error (failure)
       (ros-error "the callback of ~a has failed: ~a" ,name (send failure :report))
       failure)))
