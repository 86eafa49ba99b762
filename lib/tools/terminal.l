;;; Moving the cursor of an ANSI terminal on *standard-output*.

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
