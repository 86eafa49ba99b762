;;; Whole files at a time, and names for new ones.

(defun call-with-input (source function)
  "Calls a function with a stream: the source itself, or one on the file that it names."
  (if (streamp source)
      (funcall function source)
    (with-open-file (in source) (funcall function in))))

(defun collect-from (source reader)
  (call-with-input source
                   #'(lambda (in)
                       (let ((end (list nil)) items item)
                         (until (eq (setq item (funcall reader in nil end)) end)
                           (push item items))
                         (nreverse items)))))

(defun read-file (source)
  "The first form of a file."
  (call-with-input source #'read))

(defun read-lines (source)
  "A list of the lines of a file or a stream."
  (collect-from source #'read-line))

(defun read-lines-till-eof (stream)
  "A list of the lines that are left in a stream."
  (read-lines stream))

(defun read-lists (source)
  "A list of the forms of a file or a stream."
  (collect-from source #'read))

(defun read-strings (source)
  "All the text of a file or a stream, as one string."
  (call-with-input source #'read-bytes))

(defun read-list-from-line (&optional stream at-end)
  "A list of the forms on the next line of a stream, or AT-END if there is no line."
  (let ((line (read-line stream nil nil)))
    (if line (read-lists (make-string-input-stream line)) at-end)))

(defun read-buffer (source buffer &optional (size (length buffer)))
  "Fills a string from a file or a stream, as far as there are bytes, and gives it."
  (replace buffer (call-with-input source #'(lambda (in) (read-bytes in size)))))

(defun write-buffer (target buffer &optional (size (length buffer)))
  "Writes the first bytes of a string to a file or a stream, and gives their number."
  (if (streamp target)
      (progn (write-string buffer target :end size) (finish-output target))
    (write-whole-file target (subseq buffer 0 size)))
  (min size (length buffer)))

(defun file-loop (reader binding body)
  (let ((in (gensym)) (end (gensym)) (variable (car binding)))
    `(call-with-input ,(cadr binding)
                      #'(lambda (,in)
                          (let ((,end (list nil)) ,variable)
                            (until (eq (setq ,variable (,reader ,in nil ,end)) ,end)
                              ,@body))))))

(defmacro do-file-line (binding &rest body)
  "(do-file-line (variable file-or-stream) form...) runs the forms for each line."
  (file-loop 'read-line binding body))

(defmacro do-file-form (binding &rest body)
  "(do-file-form (variable file-or-stream) form...) runs the forms for each form that is read."
  (file-loop 'read binding body))

(defun dir (&optional (path "."))
  "Prints the names in a folder."
  (tprint (directory path) 16))

(defun digits-string (number digits &optional (base 10))
  "The last digits of an integer, with zeros in front if it has too few."
  (let ((text (format nil "~v,0,vr" base digits (abs number))))
    (format nil "~:[~;-~]~a" (< number 0) (subseq text (- (length text) digits)))))

(defun sequential-file-name (head number extension &optional (digits 4))
  "A name such as shot0007.png."
  (format nil "~a~a.~a" head (digits-string number digits) extension))

(defun timed-file-name (head extension &optional (time (unix:localtime)))
  "A name with hour, minute and second, such as log191015.txt."
  (format nil "~a~2,2d~2,2d~2,2d.~a" head (aref time 2) (aref time 1) (aref time 0) extension))

(defun dated-file-name (head extension &optional (time (unix:localtime)))
  "A name with year, month and day, such as log01Mar09.txt."
  (format nil "~a~2,2d~[Jan~;Feb~;Mar~;Apr~;May~;Jun~;Jul~;Aug~;Sep~;Oct~;Nov~;Dec~]~2,2d.~a"
          head (mod (aref time 5) 100) (aref time 4) (aref time 3) extension))
