;;; Questions to the user, and reading from a listener's stream.

(defun ask (prompt question accept)
  "Asks until ACCEPT makes :yes or :no of an answer."
  (let (answer)
    (until answer
      (when (car question)
        (apply #'format *terminal-io* question))
      (princ prompt *terminal-io*)
      (finish-output *terminal-io*)
      (setq answer (funcall accept (string-downcase (string-trim '(#\space #\tab #\return)
                                                                 (read-line *terminal-io*))))))
    (eq answer :yes)))

(defun y-or-n-p (&rest question)
  "Asks a question, given as for format, until the answer starts with y or n."
  (ask "(Y or N): " question
       #'(lambda (line) (cond ((starts-with-p "y" line) :yes) ((starts-with-p "n" line) :no)))))

(defun yes-or-no-p (&rest question)
  "Asks a question, given as for format, until the answer is yes or no."
  (ask "(YES or NO): " question
       #'(lambda (line) (cond ((string= line "yes") :yes) ((string= line "no") :no)))))

(defun skip-blank (stream &optional eof-value)
  "Reads past spaces and tabs, and gives the next character, which stays unread."
  (while (member (peek-char stream nil nil) '(#\space #\tab))
    (read-char stream))
  (peek-char stream nil eof-value))

(defun evaluate-stream (stream)
  "Reads a form from a stream and evaluates it."
  (funcall #'eval (read stream)))
