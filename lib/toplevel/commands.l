;;; The REPL's commands. They are keywords, so they take no name from a program.

(defconstant +repl-commands+
  '(((:backtrace :bt) :show-backtrace "[THREAD]" "the calls at the last error, or a thread's now")
    ((:frame) :show-frame "[N]" "the variables of a frame at the last error; ,FORM sees them")
    ((:threads) :show-threads "" "the threads, and what each waits for")
    ((:interrupt) :interrupt-thread "THREAD" "raise an interrupt in a thread")
    ((:stop) :stop-thread "THREAD" "end a thread's task")
    ((:continue) :leave "" "leave this REPL, as Ctrl-D does")
    ((:help) :show-commands "" "this list"))
  "Each is its names, the listener's method, its arguments and its help.")

(defun find-repl-command (name)
  (find-if #'(lambda (command) (member name (car command))) +repl-commands+))

(defun show-repl-commands ()
  (dolist (command +repl-commands+)
    (format t "  ~20a ~a~%" (format nil "~s ~a" (caar command) (third command)) (fourth command))))

(defun show-frame-line (number frame)
  (cond ((atom frame) (format t "     ... ~a more~%" frame))
        ((second frame)
         (format t "~3d: ~s (~a:~a)~%" number (or (car frame) 'lambda) (second frame) (third frame)))
        (t (format t "~3d: ~s~%" number (or (car frame) 'lambda)))))

(defun show-frames (frames)
  (let ((number -1))
    (dolist (frame frames) (show-frame-line (incf number) frame))))

(defun disturb-thread (function form)
  (unless (funcall function (evaluate-input form))
    (error value-error "thread ~s is running no task" form)))

(defmethod listener
  (:command (name arguments)
    (let* ((command (find-repl-command name)) (wanted (third command)))
      (unless (if arguments
                  (and (null (cdr arguments)) (first-mark wanted 0))
                (member (first-mark wanted 0) '(nil #\[)))
        (error argument-error "the command is written ~s ~a" name wanted))
      (apply #'send self (second command) arguments)))
  (:leave () :leave)
  (:show-commands () (show-repl-commands))
  (:show-backtrace (&optional thread)
    (let ((shown (if thread (sys:thread-backtrace (evaluate-input thread)) frames)))
      (if shown (show-frames shown) (format t "There are no calls to show.~%"))))
  (:show-frame (&optional (number 0))
    (let ((frame (and (integerp number) (>= number 0) (nth number frames))))
      (unless (consp frame) (error value-error "there is no frame ~s; see :backtrace" number))
      (show-frame-line number frame)
      (setq variables (fourth frame))
      (dolist (entry variables)
        (format t "     ~s = ~a~%" (car entry) (brief-text (cdr entry))))))
  (:show-threads () (sys:list-threads))
  (:interrupt-thread (thread) (disturb-thread #'sys:interrupt-thread thread))
  (:stop-thread (thread) (disturb-thread #'sys:stop-thread thread)))
