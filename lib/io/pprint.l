;;; Printing that is laid out: indented forms, tables and bytes.

(defun spaces (count &optional stream)
  "Writes some spaces."
  (format (or stream t) "~v@t" count))

(defun print-size (object &optional limit)
  "How many characters princ writes for an object. A LIMIT to the counting is not needed."
  (length (princ-to-string object)))

(defun break-line (column stream)
  (format stream "~%~v@t" column))

(defun pprint-elements (items column width stream per-line)
  "Writes items under one another, starting where the stream is, which is at COLUMN."
  (let ((index 0) (at column))
    (while (consp items)
      (cond ((= index 0))
            ((= (mod index per-line) 0) (break-line column stream) (setq at column))
            (t (princ " " stream)))
      (setq at (1+ (pprint-object (pop items) at width stream))
            index (1+ index)))
    (when items
      (break-line column stream)
      (princ ". " stream)
      (pprint-object items (+ column 2) width stream))))

(defun pprint-call (form column width stream)
  "A definition keeps its name and parameters on the first line, and setq keeps its pairs."
  (let* ((operator (pop form))
         (at (+ column 1 (pprint-object operator 1 width stream))))
    (dotimes (i (case operator ((defun defmacro) 2) ((lambda macro) 1) (t 0)))
      (when (consp form)
        (princ " " stream)
        (setq at (1+ (pprint-object (pop form) at width stream)))))
    (when (consp form)
      (break-line (+ column 3) stream))
    (when form
      (pprint-elements form (+ column 3) width stream (if (member operator '(setq setf)) 2 1)))))

(defun opening-of (object text)
  "How the text of an object starts, if it is a sequence that can be broken into lines."
  (unless (or (stringp object) *print-circle* *print-length* *print-level*)
    (find-if #'(lambda (opening) (starts-with-p opening text))
             (cond ((consp object) '("(" "'" "#'"))
                   ((vectorp object) '("#(" "#f(" "#i("))))))

(defun pprint-object (object column width stream)
  "Writes an object that starts at a column. Gives the column after it, or WIDTH if it broke."
  (let* ((text (prin1-to-string object))
         (end (+ column (length text)))
         (opening (if (> end width) (opening-of object text)))
         (inside (+ column (length opening))))
    (write-string (or opening text) stream)
    (cond ((null opening) (return-from pprint-object end))
          ((find #\' opening)
           (return-from pprint-object (pprint-object (cadr object) inside width stream)))
          ((vectorp object) (pprint-elements (coerce object cons) inside width stream 1))
          ((and (symbolp (car object)) (not (constantp (car object))) (consp (cdr object)))
           (pprint-call object column width stream))
          (t (pprint-elements object inside width stream 1)))
    (princ ")" stream)
    width))

(defun pprint (object &optional (stream *standard-output*) (tab 0) (platen 75))
  "Prints an object on indented lines no wider than platen. Tab is the column where it starts."
  (let ((out (or stream *standard-output*)))
    (if (eq out t) (setq out *terminal-io*))
    (pprint-object object tab platen out)
    (terpri out)))

(defun pprint-function (name stream)
  (pprint (symbol-function name) stream))

(defmacro pf (name &optional (stream '*standard-output*))
  "Pretty-prints the definition of a function or a macro."
  `(pprint-function ',name ,stream))

(defun pp-method (owner selector &optional (stream *standard-output*))
  "Pretty-prints a method that a class defines."
  (pprint (or (assoc selector (send owner :methods))
              (error name-error "~s defines no method ~s" owner selector))
          stream))

(defun pprint-file (source target)
  "Writes the forms of one file to another, pretty-printed."
  (let ((forms (read-lists source)) (*print-exact-floats* t))
    (with-whole-file (out target)
      (dolist (form forms)
        (pprint form out)))))

(defun tprint (items tab &optional (indent 0) (platen 79) (column 0))
  "Prints a list as a table whose columns are tab wide."
  (spaces (- indent column))
  (setq column (max column indent))
  (dolist (item items)
    (let* ((text (princ-to-string item))
           (width (* tab (1+ (/ (length text) tab)))))
      (when (and (> (+ column width) platen) (> column indent))
        (break-line indent t)
        (setq column indent))
      (format t "~va" width text)
      (setq column (+ column width)))))

(defun px (number &optional (stream t))
  "Prints an integer in hexadecimal."
  (format stream "~x" number))

(defun dump-string (bytes &optional (stream t) (unit :byte) (width 16))
  "Prints a string in hexadecimal, WIDTH bytes to a line. The UNIT is :byte, :short or :long."
  (let ((size (case unit ((:short :word) 2) (:long 8) (t 1))))
    (do ((index 0 (+ index size)))
        ((>= index (length bytes)))
      (when (< (mod index width) size)
        (format stream "~[~:;~%~]~6,6x " index index))
      (format stream "~{~2,2x~} " (reverse (coerce (subseq bytes index (+ index size)) cons))))))
