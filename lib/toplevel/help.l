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

(defconstant +special-form-help+
  '((and "(form...)" "Evaluates the forms until one gives nil, and gives the last value.")
    (block "(name form...)" "Evaluates the forms; return-from leaves them by NAME.")
    (catch "(tag form...)" "Evaluates the forms; a throw to TAG leaves them.")
    (cond "((test form...)...)" "Evaluates the forms of the first clause whose test is true.")
    (declare "(declaration...)" "Declares variables special, or gives their types.")
    (defmacro "(name parameters form...)" "Defines a macro.")
    (defmethod "(class (selector parameters form...)...)" "Adds methods to a class, or replaces them.")
    (defun "(name parameters form...)" "Defines a function. A string that comes first is its help.")
    (eval-when "(situations form...)" "Evaluates the forms if SITUATIONS holds eval.")
    (flet "(((name parameters form...)...) form...)" "Defines local functions.")
    (function "(name-or-lambda)" "The function of a name, or a closure. Written #'.")
    (go "(tag)" "Jumps to a tag of a tagbody around it.")
    (if "(test then [else])" "Evaluates THEN if TEST is true, and otherwise ELSE.")
    (labels "(((name parameters form...)...) form...)" "As flet, but they may call each other.")
    (let "(((variable value)...) form...)" "Binds the variables, all at once.")
    (let* "(((variable value)...) form...)" "Binds the variables, one after another.")
    (macrolet "(((name parameters form...)...) form...)" "Defines local macros.")
    (or "(form...)" "Gives the first value that is not nil.")
    (progn "(form...)" "Evaluates the forms, and gives the last value.")
    (quote "(object)" "Gives the object unevaluated. Written '.")
    (return-from "(name [value])" "Leaves the block, function or method of that name.")
    (setq "(variable value ...)" "Assigns variables, or slots written (object . slot).")
    (tagbody "(tag-or-form...)" "Evaluates the forms; go jumps to the tags.")
    (the "(type form)" "Gives the form's value, and declares its type.")
    (throw "(tag value)" "Leaves the innermost catch of TAG.")
    (unwind-protect "(form cleanup...)" "Evaluates the cleanup forms however FORM ends, but for exit.")
    (while "(test form...)" "Repeats the forms while TEST is true; return leaves.")))

(defun help-on-definition (name)
  (let ((help (definition-help name)))
    (when help
      (when (and (special-form-p name) (assq name +special-form-help+))
        (setq help (cons (first help) (cdr (assq name +special-form-help+)))))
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
