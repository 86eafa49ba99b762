;;; The REPL's input: lines from the command's editor or from a stream, gathered until they make
;;; whole forms.

(defun open-constructs (text &optional open)
  "What is still open at the end of TEXT, innermost first, if OPEN was at its start: the position
of a parenthesis, :string, :name or :comment. Unlike the reader, this has no effects."
  (let ((index 0) (end (length text)))
    (while (< index end)
      (let ((this (char text index))
            (next (if (< (1+ index) end) (char text (1+ index)) 0))
            (inside (car open)))
        (cond ((and (= this #\#) (= next #\|) (not (member inside '(:string :name))))
               (push :comment open)
               (incf index))
              ((eq inside :comment)
               (when (and (= this #\|) (= next #\#))
                 (pop open)
                 (incf index)))
              ((= this #\\) (incf index))
              ((eq inside :string) (when (= this #\") (pop open)))
              ((eq inside :name) (when (= this #\|) (pop open)))
              ((= this #\") (push :string open))
              ((= this #\|) (push :name open))
              ((= this #\;) (setq index (or (position #\newline text :start index) end)))
              ((= this #\() (push index open))
              ((= this #\)) (pop open))))
      (incf index))
    open))

(defun input-indentation (prompt text columns)
  "For the editor: the column for a line after TEXT, or nil if TEXT is complete."
  (let ((inside (car (open-constructs text))) (column 0))
    (cond ((integerp inside)
           (setq text (concatenate string prompt (subseq text 0 inside)))
           (dotimes (index (length text))
             (cond ((= (char text index) #\newline) (setq column 0))
                   ((/= (logand (char text index) #xc0) #x80) (incf column))))
           (min (+ column 2) (/ columns 2)))
          (inside 0))))

(defun split-lines (text)
  (let ((start 0) lines)
    (loop
      (let ((end (position #\newline text :start start)))
        (push (subseq text start (or end (length text))) lines)
        (unless end (return (nreverse lines)))
        (setq start (1+ end))))))

(defun join-lines (lines)
  (with-output-to-string (joined)
    (dolist (line lines) (format joined "~a~%" line))))

(defun first-mark (text start)
  "The first character from START on that is not blank, or nil."
  (let ((index (position-if-not #'(lambda (byte) (<= byte #\space)) text :start start)))
    (and index (char text index))))

(defclass repl-input :super object
  :slots (stream
          prompter   ; a function that gives the prompt, or nil for none
          standard   ; true if the stream is the process's standard input
          edited     ; true if the lines come from the editor
          queue      ; lines that the editor has given and that have not been looked at
          line-count
          text       ; whole lines that are being read, or nil
          start      ; where reading goes on in them
          first-line))

(defmethod repl-input
  (:init (input prompt-function)
    (let* ((descriptor (and (find-method input :infd) (send input :infd)))
           (terminal (and (integerp descriptor) (eq (unix:isatty descriptor) t))))
      (setq stream input
            prompter (and terminal prompt-function)
            standard (eql descriptor 0)
            edited (and terminal (= descriptor 0) (fboundp 'edit-input))
            line-count 0))
    self)
  (:interactive () (if prompter t))
  (:discard ()
    "Forgets what was typed after a form that has failed."
    (when prompter (setq text nil queue nil)))
  (:line (continued)
    "The next line, or nil at the end."
    (unless queue
      (let ((prompt (cond ((null prompter) nil) (continued "") (t (funcall prompter)))))
        (when (and prompt (not edited)) (princ prompt))
        (finish-output *standard-output*)
        (when (and standard (not edited) (not (holds-input-p stream)))
          (await-key))
        (let ((entered (if edited (funcall 'edit-input prompt) (read-line stream nil nil))))
          (setq queue (and entered (split-lines entered))))))
    (when queue (incf line-count))
    (pop queue))
  (:gather (continued)
    "Lines up to one that leaves nothing open, as one text, or nil at the end."
    (let (lines open)
      (loop
        (let ((line (send self :line (or continued lines))))
          (unless line (return))
          (push line lines)
          (setq open (open-constructs line open))
          ;; The editor gives an unfinished input only when the user insists.
          (when (or (null open) (and edited (null queue))) (return))))
      (and lines (join-lines (nreverse lines)))))
  (:refill ()
    "Takes the next lines. Gives nil at the end."
    (setq text nil start 0 first-line (1+ line-count))
    (setq text (send self :gather nil)))
  (:mark () (and text (first-mark text start)))
  (:skip-comma () (setq start (1+ (position #\, text :start start))))
  (:take-text () (prog1 text (setq text nil)))
  (:form ()
    "A list of the next form in the lines taken, or nil if they hold no more."
    (let ((lines text))
      (setq text nil) ; for good, if reading fails
      (while lines
        (let ((found (read-input lines start (unless prompter "<stdin>") first-line)))
          (when (consp found)
            (setq text lines start (cdr found))
            (return (list (car found))))
          (unless found (return nil))
          (let ((more (and (null (open-constructs lines)) (send self :gather t))))
            (unless more
              (error io-error "the input ends where ~a is not closed: ~a"
                     (case (car (open-constructs lines))
                       (:string "a string") (:name "a |name|") (:comment "a comment")
                       (t "a form's parenthesis"))
                     (car (split-lines (subseq lines start)))))
            (setq lines (concatenate string lines more)))))))
  (:remaining-forms ()
    (let (forms found)
      (while (setq found (send self :form)) (push (car found) forms))
      (nreverse forms))))
