;;; For the tests that watch threads and other processes.

(defun eventually (probe)
  "The first true value of PROBE, or nil after 20 seconds."
  (dotimes (i 20000)
    (let ((value (funcall probe)))
      (if value (return value) (unix:usleep 1000)))))

(defun state-of (member)
  (third (find member (sys:thread-states) :key #'second)))

(defun reaches-state (member state)
  (eventually #'(lambda () (eq (state-of member) state))))

(defun put-file (name text)
  (with-open-file (out name :direction :output) (princ text out)))

(defun run-script (&rest forms)
  "(exit-code line ...) of a Nereus that evaluates FORMS, with both of its outputs."
  (with-open-file (out "script.l" :direction :output)
    (dolist (form forms) (print form out)))
  (let* ((output (unix:pipe))
         (child (xfork (unix:getenv "NEREUS") :stdout output :stderr output :args '("script.l")))
         lines line)
    (while (setq line (read-line child nil nil))
      (push line lines))
    (cons (/ (second (unix:wait (get child :pid))) 256) (nreverse lines))))

(defmacro with-errors-kept (variable &rest body)
  "Runs BODY while what any thread writes to *error-output* goes to a string stream."
  `(let ((saved *error-output*) (,variable (make-string-output-stream)))
     (setq *error-output* ,variable)
     (unwind-protect (progn ,@body)
       (setq *error-output* saved))))
