;;; Looking into objects, and the documentation of names.

(defun function-documentation (symbol)
  (or (get symbol :function-documentation) (third (definition-help symbol))))

(defun method-documentation (selector)
  (mapcan #'(lambda (class)
              (let ((body (cddr (assq selector (send class :methods)))))
                (when (and (stringp (car body)) (cdr body))
                  (list (cons class (car body))))))
          (sys:list-all-classes)))

(defun documentation (symbol &optional kind)
  "The help text of a function, macro, variable or class, or nil. The kind may be function,
variable or class. For a selector, an association list of classes and their methods' texts."
  (when (classp symbol)
    (setq symbol (send symbol :name) kind 'class))
  (flet ((wanted (name) (or (null kind) (string= kind name))))
    (cond ((keywordp symbol) (method-documentation symbol))
          ((and (wanted 'function) (function-documentation symbol)))
          ((and (wanted 'variable) (get symbol :variable-documentation)))
          ((wanted 'class) (get symbol :class-documentation)))))

(defun slots-of (object)
  "An association list of the slots that Lisp can see. Numbers and vectors have none."
  (unless (or (null (class object)) (vectorp object))
    (let ((class (class object)))
      (map cons #'(lambda (name) (cons name (slot object class name))) (class . vars)))))

(defun describe (object &optional (stream *standard-output*) level length)
  "Prints each slot of an object with its value, down to a level and a length of lists."
  (let ((*print-level* level) (*print-length* length) (slots (slots-of object)))
    (if slots
        (dolist (slot slots)
          (format stream "~a=~s~%" (car slot) (cdr slot)))
      (format stream "~s~%" object))
    nil))

(defun describe-list (list &optional (stream *standard-output*))
  "Describes each element of a list."
  (let ((number 0))
    (dolist (element list)
      (format stream "~d -----------------~%" (incf number))
      (describe element stream))))

(defun parts-of (object)
  "An association list from slot names or indexes to what an object holds there."
  (if (or (vectorp object) (and (consp object) (list-length object) (listp (cdr (last object)))))
      (let ((index -1))
        (map cons #'(lambda (element) (cons (incf index) element)) object))
    (slots-of object)))

(defun show-parts (object)
  (let ((*print-level* 2) (*print-length* 8))
    (format t "~s~%" object)
    (dolist (part (parts-of object))
      (format t "  ~a = ~s~%" (car part) (cdr part)))))

(defun find-part (object name)
  (or (assoc (princ-to-string name) (parts-of object)
             :key #'(lambda (part) (princ-to-string (car part))) :test #'string=)
      (error name-error "there is no part ~s here" name)))

(defun inspect-command (path words)
  "The path is the objects that have been entered, innermost first. Gives the new one."
  (let ((object (car path)))
    (case (first words)
      (? (format t "NAME or INDEX enters that part, :up leaves it, :set NAME FORM assigns, ~a~%"
                 ":quit ends, and an empty line lists the parts.")
         path)
      (:quit nil)
      (t (case (first words)
           ((nil))
           (:up (setq path (or (cdr path) path)))
           (:set (let ((name (car (find-part object (second words))))
                       (value (funcall 'eval (third words))))
                   (if (integerp name)
                       (setf (elt object name) value)
                     (setslot object (class object) name value))))
           (t (push (cdr (find-part object (first words))) path)))
         (show-parts (car path))
         path))))

(defun inspect (object)
  "Walks through an object by commands from *standard-input*; ? lists them. Gives the object."
  (let ((path (list object)))
    (show-parts object)
    (while path
      (format t "inspect> ")
      (finish-output *standard-output*)
      (let ((line (read-line *standard-input* nil ":quit")))
        (handler-case (setq path (inspect-command path (read-from-string (format nil "(~a)" line))))
          (error (caught) (format t "~a~%" (send caught :message))))))
    object))
