;;; What a REPL does first: the user's own file, and the words of the command line.

(defun greet-user ()
  (format t "Nereus ~a. Type help for help, Ctrl-D to leave.~%" *nereus-version*))

(defun load-user-file ()
  (let ((file (or (unix:getenv "EUSRC") (format nil "~a/.eusrc" (unix:getenv "HOME")))))
    (when (probe-file file) (load file))))

(defun listen-and-exit (&rest startup)
  (let ((listener (make-listener 'toplevel-prompt :first startup)))
    (send listener :listen)
    (exit (if (and (send listener :failed) (not (send listener :interactive))) 1 0))))

(defun program-argument-p (word previous)
  "Whether a word is only for the program to see: an option, or one that names no file and is the
value of an option or a remapping of ROS."
  (or (null (first-mark word 0))
      (starts-with-p "-" word)
      (and (or (starts-with-p "-" previous) (search ":=" word))
           (not (locate-program word)))))

(defun run-words (words)
  "Loads the files and evaluates the forms among the words of one of EusLisp's commands."
  (let ((previous ""))
    (dolist (word words)
      (cond ((eql (first-mark word 0) #\() (eval (read-from-string word)))
            ((not (program-argument-p word previous)) (load word)))
      (setq previous word))))

(defun run-own-toplevel ()
  (unless (eq *toplevel* 'eustop)
    (apply *toplevel* *eustop-argument*)
    (exit 0)))

(defun eustop (&optional program &rest words)
  "Loads the files and evaluates the forms among WORDS, which are strings, runs the REPL and exits."
  (listen-and-exit #'(lambda () (run-words words))))

(defun run-command-repl ()
  "For the command, which has defined command-line."
  (listen-and-exit #'(lambda ()
                       (when (send *listener* :interactive)
                         (greet-user)
                         (load-user-file)))
                   'command-line
                   'run-own-toplevel))

(defun run-euslisp-command ()
  "For the command, when it was started by the name of one of EusLisp's."
  (let ((words (cdr *eustop-argument*)))
    (setq *program-name* (pathname-name (car *eustop-argument*))
          *prompt-string* *program-name*)
    (listen-and-exit #'(lambda ()
                         (when (and (null words) (send *listener* :interactive)) (greet-user))
                         (load-user-file))
                     #'(lambda () (run-words words) (run-own-toplevel)))))
