;;; Help on functions, macros, variables, classes and selectors, from their own definitions.

(load-embedded "lib/toplevel/listener.l")

(defun show-filled (words)
  "Prints the words, which are strings, in indented lines that fit a terminal."
  (let ((column 1))
    (princ " ")
    (dolist (word words)
      (when (> (incf column (1+ (length word))) 79)
        (format t "~% ")
        (setq column (+ 2 (length word))))
      (format t " ~a" word))
    (terpri)))

(defun show-help-text (text)
  "Lines that are short enough stay as their writer broke them."
  (when (and (stringp text) (first-mark text 0))
    (if (every #'(lambda (line) (< (length line) 78)) (split-lines text))
        (dolist (line (split-lines text)) (format t "  ~a~%" line))
      (show-filled (remove "" (split-lines (substitute #\newline #\space text)) :test #'string=)))))

(defun without-packages (tree)
  (cond ((consp tree) (cons (without-packages (car tree)) (without-packages (cdr tree))))
        ((and tree (symbolp tree) (not (keywordp tree))) (lower-name tree))
        ((stringp tree) (prin1-to-string tree))
        (t tree)))

(defun parameters-text (parameters)
  "The parameters without their parentheses, each after a blank."
  (let ((text (if (stringp parameters) parameters (format nil "~a" (without-packages parameters)))))
    (if (member text '("()" "nil") :test #'string=)
        ""
      (format nil " ~a" (subseq text 1 (1- (length text)))))))

(defun show-names (label names)
  (show-filled (cons label (mapcar #'(lambda (name) (format nil "~a" (without-packages name))) names))))

(defun help-on-definition (name)
  (let ((help (definition-help name)))
    (when help
      (format t "(~s~a)  ~a~%" name (parameters-text (second help)) (first help))
      (show-help-text (or (third help) (get name :function-documentation)))
      t)))

(defun help-on-class (class-object)
  (let ((super (send class-object :super))
        (slots (coerce (metaclass-vars class-object) cons))
        (selectors (mapcar #'car (send class-object :methods))))
    (format t "~s  class" (send class-object :name))
    (if super (format t ", a kind of ~s~%" (send super :name)) (terpri))
    (show-help-text (get class-object :documentation))
    (when slots (show-names "slots:" slots))
    (when selectors (show-names "methods:" (sort selectors #'string< #'symbol-name)))
    t))

(defun help-on-variable (name)
  (when (boundp name)
    (let ((value (symbol-value name)))
      (cond ((and (classp value) (eq (send value :name) name)) (help-on-class value))
            (t (format t "~s  variable, now ~a~%" name (brief-text value))
               (show-help-text (get name :variable-documentation))
               t)))))

(defun help-on-selector (selector)
  (let (found)
    (dolist (class-object (sys:list-all-classes) found)
      (let ((method (assoc selector (send class-object :methods))))
        (when method
          (format t "(send ~s ~s~a)  method~%"
                  (send class-object :name) selector (parameters-text (second method)))
          (when (cdddr method) (show-help-text (third method)))
          (setq found t))))))

(defun show-general-help ()
  (princ "Type a form. The outer parentheses may be left off, and * ** *** are the last values.
Tab completes, Ctrl-C stops the running form, and Ctrl-D leaves.

  help NAME            a function, macro, variable, class or :selector
  apropos \"PART\"       the names that hold PART
")
  (show-repl-commands))

(defun show-help (topic)
  (let ((name (if (stringp topic) (read-from-string topic) topic)))
    (cond ((null name) (show-general-help))
          ((classp name) (help-on-class name))
          ((not (symbolp name)) (help-on-class (or (class name) object)))
          ((if (keywordp name)
               (help-on-selector name)
             (let ((defined (help-on-definition name)))
               (or (help-on-variable name) defined))))
          (t (format t "~s has no definition. Try (apropos ~s).~%" name (lower-name name))))
    nil))

(defmacro help (&optional topic &rest ignored)
  "Describes a function, macro, variable, class or selector. A name need not be quoted."
  `(show-help ,(if (symbolp topic) `',topic topic)))
