;;; Moving the cursor of an ANSI terminal on *standard-output*, and showing text in pages.

(defun control-sequence (count letter)
  (format t "~c[~d~c" 27 count letter))

(defun cursor-up (&optional (lines 1))
  "Moves the cursor up."
  (control-sequence lines #\A))

(defun cursor-down (&optional (lines 1))
  "Moves the cursor down."
  (control-sequence lines #\B))

(defun cursor-forward (&optional (columns 1))
  "Moves the cursor to the right."
  (control-sequence columns #\C))

(defun cursor-backward (&optional (columns 1))
  "Moves the cursor to the left."
  (control-sequence columns #\D))

(defun cursor-return ()
  "Moves the cursor to the start of its line."
  (format t "~c" #\return))

(defun cursor-pos (column)
  "Moves the cursor to a column, counted from 0."
  (control-sequence (1+ column) #\G))

(defun erase-eol ()
  "Clears the line from the cursor on."
  (control-sequence 0 #\K))

(defun backspace (&optional (count 1))
  "Writes backspace characters."
  (princ (make-string count :initial-element #\backspace))
  nil)

(defun bell (&optional (count 1) (stream t))
  "Rings the terminal's bell."
  (format stream "~a" (make-string count :initial-element 7)))

(defun show-in-pages (text page-length)
  (let ((start 0) (lines 0))
    (while (< start (length text))
      (when (and page-length (= lines page-length))
        (format t "-- Enter for more, q to stop --")
        (finish-output *standard-output*)
        (when (find #\q (read-line *standard-input* nil "q"))
          (return))
        (setq lines 0))
      (let ((end (1+ (or (position #\newline text :start start) (length text)))))
        (princ (subseq text start end))
        (setq start end lines (1+ lines))))))

(defun call-with-pager (function)
  (let ((output (make-string-output-stream)))
    (unwind-protect (let ((*standard-output* output)) (funcall function))
      (show-in-pages (get-output-stream-string output)
                     (and (eq (unix:isatty 0) t) (eq (unix:isatty 1) t) 23)))))

(defmacro more (&rest forms)
  "Evaluates the forms and then shows what they printed, on a terminal a page at a time."
  `(call-with-pager #'(lambda () ,@forms)))
