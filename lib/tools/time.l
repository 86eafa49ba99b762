;;; Timing forms and functions, by the wall clock.

(load-embedded "lib/tools/wrap.l")

(defvar *timed-functions* nil "The names of the functions that are being timed.")
(defvar *running-timed* nil "Those of them that this thread is inside.")

(defun microseconds-now ()
  (let ((now (unix:gettimeofday)))
    (+ (* (first now) 1000000) (second now))))

(defun time-calls (count function)
  (let ((start (microseconds-now)) result)
    (dotimes (i count)
      (setq result (funcall function)))
    (format t ";; ~7,3f milisec~%" (/ (- (microseconds-now) start) 1000.0 (max count 1)))
    result))

(defmacro timing (count &rest forms)
  "Evaluates the forms count times, and prints the milliseconds that one round took."
  `(progn (time-calls ,count #'(lambda () ,@forms)) nil))

(defun start-timing (name)
  (let ((tally (list 0 0)))
    (wrap-function name 'time
                   #'(lambda (function arguments)
                       (incf (first tally))
                       (if (memq name *running-timed*) ; the outer call's time covers this one
                           (apply function arguments)
                         (let ((*running-timed* (cons name *running-timed*))
                               (start (microseconds-now)))
                           (unwind-protect (apply function arguments)
                             (incf (second tally) (- (microseconds-now) start)))))))
    (putprop name tally 'tally)
    (pushnew name *timed-functions*)
    (list name 'is 'being 'timed)))

(defun time-function (name clear)
  (if (wrapped-p name 'time)
      (let ((tally (get name 'tally)))
        (prog1 (list name 'is 'called (first tally) 'times
                     'and 'elapsed (/ (second tally) 1e6) 'seconds)
          (when clear
            (fill tally 0))))
    (start-timing name)))

(defun stop-timing (name)
  (unwrap-function name 'time)
  (setq *timed-functions* (remove name *timed-functions*))
  name)

(defmacro time (subject &optional clear)
  "For a form, evaluates it and prints the time that it took. For the name of a function, starts to
count its calls and their time, and from then on gives the totals; clear resets them."
  (if (symbolp subject)
      `(time-function ',subject ,clear)
    `(time-calls 1 #'(lambda () ,subject))))

(defmacro untime (name)
  "Stops timing a function."
  `(stop-timing ',name))
