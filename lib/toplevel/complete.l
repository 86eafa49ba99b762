;;; Completion for the command's editor: symbols, the selectors of an object, and file names.

(defconstant +longest-listing+ 120)

(defun word-start (text end)
  (let ((start end))
    (while (and (> start 0)
                (> (char text (1- start)) #\space)
                (not (find (char text (1- start)) "()'`,\"#@;")))
      (decf start))
    start))

(defun starts-with (prefix text)
  (and (<= (length prefix) (length text)) (string= prefix (subseq text 0 (length prefix)))))

(defun lower-name (symbol)
  (string-downcase (symbol-name symbol)))

(defun class-selectors (class-object)
  (when class-object
    (append (mapcar #'car (send class-object :methods))
            (class-selectors (send class-object :super)))))

(defun receiver-class (call)
  "The class that a selector after the text CALL, such as \"send arm \", would go to. The receiver
must be a variable: completing evaluates nothing."
  (let* ((text (string-trim '(#\space #\tab #\newline) call))
         (start (word-start text (length text)))
         (operator (string-downcase (string-trim '(#\space #\tab #\newline) (subseq text 0 start))))
         (name (string-upcase (subseq text start)))
         (variable (some #'(lambda (package) (find-symbol name package))
                         (cons *package* (package-use-list *package*)))))
    (when (and variable (boundp variable))
      (let ((value (symbol-value variable)))
        (cond ((member operator '("send" "send*") :test #'string=) (class value))
              ((and (string= operator "instance") (classp value)) value))))))

(defun keyword-names (call)
  (let ((class-object (receiver-class call)) names)
    (if class-object
        (setq names (remove-if-not #'keywordp (class-selectors class-object)))
      (do-symbols (symbol *keyword-package*) (push symbol names)))
    (mapcar #'(lambda (symbol) (format nil ":~a" (lower-name symbol))) names)))

(defun qualified-names (word colon)
  (let* ((package (find-package (string-upcase (subseq word 0 colon))))
         (internal (starts-with "::" (subseq word colon)))
         (prefix (subseq word 0 (+ colon (if internal 2 1))))
         names)
    (cond ((null package))
          (internal (do-symbols (symbol package) (push symbol names)))
          (t (do-external-symbols (symbol package) (push symbol names))))
    (mapcar #'(lambda (symbol) (concatenate string prefix (lower-name symbol))) names)))

(defun plain-names ()
  "A typing mistake makes a symbol too, so only those that mean something count."
  (let (names)
    (do-symbols (symbol *package*)
      (when (and (eq (symbol-package symbol) *package*) (or (boundp symbol) (fboundp symbol)))
        (push (lower-name symbol) names)))
    (dolist (package (package-use-list *package*))
      (do-external-symbols (symbol package) (push (lower-name symbol) names)))
    (dolist (package (list-all-packages) names)
      (dolist (name (cons (package-name package) (package-nicknames package)))
        (push (format nil "~a:" (string-downcase name)) names)))))

(defun file-names (folder)
  (let ((path (if (string= folder "") "./" folder)))
    (when (eq (probe-file path) :directory)
      (mapcar #'(lambda (name)
                  (if (eq (probe-file (concatenate string path name)) :directory)
                      (concatenate string name "/")
                    name))
              (set-difference (directory path) '("." "..") :test #'string=)))))

(defun word-and-names (text)
  "The word at the end of TEXT, and then the names among which to look for it."
  (let ((inside (car (open-constructs text))))
    (if (eq inside :string)
        (let* ((backwards (reverse text))
               (path (subseq text (- (length text) (position #\" backwards))))
               (start (- (length path) (or (position #\/ (reverse path)) (length path)))))
          (cons (subseq path start) (file-names (subseq path 0 start))))
      (let* ((start (word-start text (length text)))
             (word (string-downcase (subseq text start)))
             (colon (position #\: word)))
        (cons word
              (cond ((string= word "") nil)
                    ((null colon) (plain-names))
                    ((> colon 0) (qualified-names word colon))
                    ((= start 0) (mapcar #'(lambda (command) (format nil "~s" (caar command)))
                                         +repl-commands+))
                    (t (keyword-names (subseq text (if (integerp inside) (1+ inside) 0) start)))))))))

(defun common-start (first last)
  "What two different names share, in whole UTF-8 characters."
  (let ((length 0))
    (while (and (< length (length first)) (= (char first length) (char last length)))
      (incf length))
    (while (and (> length 0) (= (logand (char last length) #xc0) #x80))
      (decf length))
    (subseq first 0 length)))

(defun names-in-columns (names columns)
  (let* ((shown (subseq names 0 +longest-listing+))
         (width (+ 2 (reduce #'max (mapcar #'length shown))))
         (across (max 1 (/ (1- columns) width)))
         (count 0))
    (with-output-to-string (listing)
      (dolist (name shown)
        (princ name listing)
        (if (or (= (mod (incf count) across) 0) (= count (length shown)))
            (terpri listing)
          (dotimes (blank (- width (length name))) (princ " " listing))))
      (when (> (length names) count)
        (format listing "... and ~d more~%" (- (length names) count))))))

(defun complete-input (prompt text columns)
  "For the editor: a list of what to insert after TEXT and what to show above it, or nil."
  (let* ((found (word-and-names text))
         (word (car found))
         (names (remove-duplicates
                 (sort (remove-if-not #'(lambda (name) (starts-with word name)) (cdr found)) #'string<)
                 :test #'string=))
         (shared (if (cdr names) (common-start (car names) (car (last names))) (car names))))
    (cond ((null names) (when (string= word "") (list "  " "")))
          ((> (length shared) (length word)) (list (subseq shared (length word)) ""))
          ((cdr names) (list "" (names-in-columns names columns))))))
