;;; Other programs, and the streams that lead to them.

(defun cd (&optional (directory (unix:getenv "HOME")))
  "Changes the working directory, as unix:chdir does."
  (unix:chdir directory))

(defun unix:pipe (&optional buffer-size)
  "An io-stream that reads what is written to it. The size has no effect."
  (let ((ends (unix::pipe-descriptors)))
    (instance io-stream :init
              (make-descriptor-stream (first ends) :input)
              (make-descriptor-stream (second ends) :output))))

(defun pipe-p (port)
  (and (io-stream-p port)
       (let ((in (unix::descriptor-of port)) (out (unix::descriptor-of port t)))
         (and in out (> in 2) (/= in out)))))

(defun command-word (word)
  (cond ((stringp word) word)
        ((pathnamep word) (namestring word))
        ((symbolp word) (string word))
        (t (princ-to-string word))))

(defun xfork (program &key (stdin 0) (stdout 1) (stderr 2) args)
  "Starts a program with these streams as its standard ones. Gives an io-stream that reads from
STDOUT and writes to STDIN, which is of use if they are pipes. Its property :pid is the child's id."
  (let ((pid (apply #'unix::spawn stdin stdout stderr (mapcar #'command-word (cons program args))))
        (link (instance io-stream :init
                        (if (pipe-p stdout) (send stdout :instream) *standard-input*)
                        (if (pipe-p stdin) (send stdin :outstream) *standard-output*))))
    ;; While the parent holds the child's ends, neither side sees the other close.
    (when (pipe-p stdin) (close (send stdin :instream)))
    (dolist (port (list stdout stderr))
      (when (pipe-p port) (close (send port :outstream))))
    (if (unix::failed pid)
        (format *error-output* "cannot run ~a: ~a~%" program (unix:syserrlist (- pid)))
      (setf (get link :pid) pid))
    link))

(defun piped-fork (&optional (program "/proc/self/exe") &rest args)
  "Starts a program, by default this one, and gives an io-stream to its input and from its output. A
PROGRAM with a space in it is a shell command, and ARGS follow it as they are. If the program cannot
be run, a line on *error-output* says so and the stream is at its end."
  (let ((command (command-word program)))
    (when (find #\space command)
      (setq args (list* "-c" (if args (concatenate string command " \"$@\"") command) "sh" args)
            command "/bin/sh"))
    (xfork command :stdin (unix:pipe) :stdout (unix:pipe) :args args)))

(defun popen (program &rest args)
  "As piped-fork."
  (apply #'piped-fork program args))

(defun path-list (&optional (variable "PATH"))
  "The directories in an environment variable, each ending in a slash."
  (let ((text (or (unix:getenv variable) "")) (start 0) directories)
    (while (< start (length text))
      (let* ((end (or (position #\: text :start start) (length text)))
             (name (if (= start end) "." (subseq text start end))))
        (push (concatenate string (string-right-trim "/" name) "/") directories)
        (setq start (1+ end))))
    (nreverse directories)))

(defun find-executable (program)
  "The pathname of the file that running PROGRAM would start, or nil."
  (let* ((name (command-word program))
         (found (find-if #'(lambda (path)
                             (and (eq (unix:access path 1) t) (eq (probe-file path) :file)))
                         (if (find #\/ name)
                             (list name)
                           (mapcar #'(lambda (prefix) (concatenate string prefix name))
                                   (path-list))))))
    (and found (pathname found))))

(defun rusage (&optional (who 0) (stream t))
  "Prints what this process has used, or with -1 its children."
  (mapc #'(lambda (label amount)
            (when label (format stream "~28a ~a~%" label amount)))
        '("user seconds" "system seconds" "peak kilobytes" nil nil nil "minor page faults"
          "major page faults" nil "blocks read" "blocks written" nil nil nil
          "voluntary switches" "involuntary switches")
        (unix:getrusage who))
  nil)
