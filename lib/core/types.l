;;; Common Lisp's type specifiers, over EusLisp's classes and numbers.
;;;
;;; Types are known by their names, so that they need no symbols of their own in LISP.

(defun type-predicate (name)
  (cdr (assoc (symbol-name name)
              '(("NULL" . null) ("ATOM" . atom) ("LIST" . listp) ("KEYWORD" . keywordp)
                ("NUMBER" . numberp) ("REAL" . numberp) ("RATIONAL" . rationalp)
                ("INTEGER" . whole-number-p) ("FIXNUM" . integerp) ("CHARACTER" . byte-p)
                ("FLOAT" . floatp) ("SINGLE-FLOAT" . floatp) ("DOUBLE-FLOAT" . floatp)
                ("SEQUENCE" . sequence-p) ("FUNCTION" . function-object-p)
                ("BOOLEAN" . boolean-p) ("ARRAY" . array-or-vector-p) ("STREAM" . any-stream-p))
              :test #'string=)))

(defun whole-number-p (object) (or (integerp object) (derivedp object bignum)))
(defun byte-p (object) (and (integerp object) (<= 0 object 255)))
(defun sequence-p (object) (or (listp object) (vectorp object)))
(defun function-object-p (object) (and (not (symbolp object)) (functionp object)))
(defun boolean-p (object) (or (null object) (eq object t)))
(defun array-or-vector-p (object) (or (arrayp object) (vectorp object)))
(defun any-stream-p (object) (or (streamp object) (io-stream-p object)))

(defun within-bound-p (number bound inclusive exclusive)
  (cond ((or (null bound) (eq bound '*)) t)
        ((consp bound) (funcall exclusive number (car bound)))
        (t (funcall inclusive number bound))))

(defun compound-type-p (object name parameters)
  (flet ((fits (type) (typep object type)))
    (cond ((eq name 'or) (some #'fits parameters))
          ((eq name 'and) (every #'fits parameters))
          ((eq name 'not) (not (fits (car parameters))))
          ((memq name '(member eql)) (member object parameters :test #'eql))
          ((string= name "SATISFIES") (funcall (car parameters) object))
          ((not (fits name)) nil)
          ((numberp object) (and (within-bound-p object (car parameters) #'>= #'>)
                                 (within-bound-p object (cadr parameters) #'<= #'<)))
          (t t))))

(defun typep (object type)
  "True if the object is of the type: a class, a class's name, or one of Common Lisp's specifiers."
  (cond ((classp type) (derivedp object type))
        ((consp type) (and (compound-type-p object (car type) (cdr type)) t))
        ((boolean-p type) type)
        ((not (symbolp type)) (error type-error "typep wants a type, got ~s" type))
        ((and (type-predicate type)
              (or (not (names-class-p type)) (memq type '(array stream))))
         (and (funcall (type-predicate type) object) t))
        (t (derivedp object (class-named type)))))

(defun type-of (object)
  "The name of the object's class; fixnum or float for those, and null for nil."
  (cond ((integerp object) 'fixnum)
        ((floatp object) 'float)
        ((null object) 'null)
        (t (metaclass-name (class object)))))

(setfunc 'has-type (symbol-function 'typep))

(defun type-clauses (key clauses)
  (mapcar #'(lambda (clause)
              (cons (if (memq (car clause) '(t otherwise)) t `(has-type ,key ',(car clause)))
                    (or (cdr clause) '(nil))))
          clauses))

(defun refuse-type (form value type)
  (error type-error "~s should be of the type ~s, but is ~s" form type value))

(defmacro typecase (form &rest clauses)
  "Evaluates the first clause whose type the form's value has."
  (let ((key (temporary)))
    `(let ((,key ,form)) (cond ,@(type-clauses key clauses)))))

(defmacro etypecase (form &rest clauses)
  "As typecase, but raises a type-error if no clause fits."
  (let ((key (temporary)))
    `(let ((,key ,form))
       (cond ,@(type-clauses key clauses)
             (t (refuse-type ',form ,key '(or ,@(mapcar #'car clauses))))))))

(defmacro check-type (form type &optional description)
  "Raises a type-error unless the form's value is of the type."
  (let ((value (temporary)))
    `(let ((,value ,form))
       (unless (has-type ,value ',type) (refuse-type ',form ,value ',type)))))
