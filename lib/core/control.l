;;; Conditionals, loops and definitions of variables.
;;;
;;; An expander is compiled when it is first used, so it may use only the macros above it.

(export '(&optional &rest &body &key &allow-other-keys &aux &whole &environment
          lambda lambda-closure macro otherwise self *unbound*
          special type ftype optimize safety speed space inline notinline ignore
          integer fixnum number compile load
          when unless return until loop prog1 prog2 case ecase classcase
          dotimes dolist psetq do do* prog prog* locally progv
          multiple-value-bind multiple-value-setq multiple-value-list values-list
          defvar defparameter defconstant deflocal declaim
          alias complement constantly exit quit bye reset))

(defmacro lambda (&rest source)
  "The same as #'(lambda ...)."
  (list 'function (cons 'lambda source)))

(defmacro when (test &rest body)
  "Evaluates the body if the test is true."
  (list 'if test (cons 'progn body)))

(defmacro unless (test &rest body)
  "Evaluates the body if the test is false."
  (list 'if test nil (cons 'progn body)))

(defmacro return (&optional value)
  "Leaves the innermost loop, or block named nil."
  (list 'return-from nil value))

(defmacro until (test &rest body)
  "Evaluates the body for as long as the test is false."
  (list* 'while (list 'not test) body))

(defmacro loop (&rest body)
  "Evaluates the body again and again, until a return."
  (list* 'while t body))

(defmacro prog1 (&optional first &rest others)
  "Evaluates the forms in order, and gives the value of the first."
  (let ((value (temporary)))
    `(let ((,value ,first)) ,@others ,value)))

(defmacro prog2 (first second &rest others)
  "Evaluates the forms in order, and gives the value of the second."
  (let ((value (temporary)))
    `(let ((,value (progn ,first ,second))) ,@others ,value)))

(defmacro locally (&rest body)
  "Evaluates the body under its declarations."
  (list* 'let nil body))

(defun need-list (part shape)
  "Gives a part of a macro call, which has to be a list of that shape."
  (if (consp part) part (error program-error "expected ~a, got ~s" shape part)))

(defun expand-selection (form clauses test-for)
  "A cond over the value of FORM. TEST-FOR makes the test from its variable and a label."
  (let ((key (temporary)))
    `(let ((,key ,form))
       (cond ,@(mapcar #'(lambda (clause)
                           (let ((labels (if clause (car (need-list clause "a clause (label form...)")))))
                             (cons (cond ((memq labels '(t otherwise)) t)
                                         ((atom labels) (funcall test-for key labels))
                                         (t (cons 'or (mapcar #'(lambda (label) (funcall test-for key label))
                                                              labels))))
                                   (or (cdr clause) '(nil)))))
                       clauses)))))

(defun label-test (key label)
  (list 'eql key (if (numberp label) label (list 'quote label))))

(defmacro case (key &rest clauses)
  "Evaluates the first clause whose label, or one of whose labels, is eql to the key."
  (expand-selection key clauses #'label-test))

(defmacro ecase (key &rest clauses)
  "The same as case: it gives nil when no label matches."
  (expand-selection key clauses #'label-test))

(defmacro classcase (key &rest clauses)
  "Evaluates the first clause that names a class of which the key is an instance."
  (expand-selection key clauses #'(lambda (key class) (list 'derivedp key class))))

(defun leading-declarations (body)
  (if (and (consp (car body)) (eq (caar body) 'declare))
      (cons (car body) (leading-declarations (cdr body)))))

(defmacro dotimes (specification &rest body)
  "(dotimes (variable count [result]) ...) counts from 0 to below the count."
  (let* ((counter (car (need-list specification "(variable count [result])")))
         (count (cadr specification))
         (limit (if (numberp count) count (temporary))))
    `(block nil
       (let ((,counter 0) ,@(if (symbolp limit) (list (list limit count))))
         ,@(leading-declarations body)
         (repeat-while (< ,counter ,limit) ,@body (setq ,counter (1+ ,counter)))
         ,@(or (cddr specification) '(nil))))))

(defmacro dolist (specification &rest body)
  "(dolist (variable list [result]) ...) binds the variable to each element in turn."
  (let ((item (car (need-list specification "(variable list [result])")))
        (rest (temporary)))
    ;; A result form sees the last element. Otherwise each round has a binding of its own.
    (if (cddr specification)
        `(block nil
           (let ((,item nil) (,rest ,(cadr specification)))
             ,@(leading-declarations body)
             (repeat-while ,rest (setq ,item (car ,rest) ,rest (cdr ,rest)) ,@body)
             ,@(cddr specification)))
      `(block nil
         (let ((,rest ,(cadr specification)))
           (repeat-while ,rest
             (let ((,item (car ,rest)))
               ,@(leading-declarations body)
               (setq ,rest (cdr ,rest))
               ,@body)))))))

(defun expand-in-parallel (operator pairs)
  (let (bindings stores)
    (while pairs
      (let ((value (temporary)))
        (setq bindings (cons (list value (cadr pairs)) bindings)
              stores (list* value (car pairs) stores)
              pairs (cddr pairs))))
    `(let ,(nreverse bindings) (,operator ,@(nreverse stores)) nil)))

(defmacro psetq (&rest pairs)
  "Evaluates all the values, and then assigns them."
  (expand-in-parallel 'setq pairs))

(defun expand-do (binder assigner variables ending body)
  (let ((steps (mapcan #'(lambda (variable)
                           (if (and (consp variable) (cddr variable))
                               (list (car variable) (caddr variable))))
                       variables)))
    `(block nil
       (,binder ,(mapcar #'(lambda (variable)
                             (if (consp variable) (list (car variable) (cadr variable)) variable))
                         variables)
         ,@(leading-declarations body)
         (repeat-while (not ,(car ending))
           (tagbody ,@body)
           (,(if (cddr steps) assigner 'setq) ,@steps))
         (progn ,@(cdr ending))))))

(defmacro do (variables ending &rest body)
  "(do ((variable start step) ...) (test result ...) ...) steps its variables in parallel."
  (expand-do 'let 'psetq variables ending body))

(defmacro do* (variables ending &rest body)
  "As do, but binds and steps its variables one after another."
  (expand-do 'let* 'setq variables ending body))

(defmacro prog (variables &rest body)
  "A let whose body is a tagbody in a block named nil."
  `(block nil (let ,variables ,@(leading-declarations body) (tagbody ,@body))))

(defmacro prog* (variables &rest body)
  "As prog, but binds its variables one after another."
  `(block nil (let* ,variables ,@(leading-declarations body) (tagbody ,@body))))

(defmacro progv (symbols values &rest body)
  "Evaluates the body with a list of symbols bound dynamically to a list of values."
  `(call-with-bindings ,symbols ,values #'(lambda () ,@body)))

;;; Multiple values are lists.

(defun value-bindings (variables values)
  (let ((position -1))
    (mapcar #'(lambda (variable) `(,variable (elt ,values ,(setq position (1+ position)))))
            variables)))

(defmacro multiple-value-bind (variables form &rest body)
  "Binds the variables to the elements of the list that the form gives."
  (let ((values (temporary)))
    `(let* ((,values ,form) ,@(value-bindings variables values)) ,@body)))

(defmacro multiple-value-setq (variables form)
  "Assigns the elements of the list that the form gives to the variables."
  (let ((values (temporary)))
    `(let ((,values ,form)) (setq ,@(apply #'append (value-bindings variables values))))))

(defmacro multiple-value-list (form)
  "The list of values that the form gives."
  form)

(defun values-list (list)
  "The elements as multiple values."
  (copy-list list))

;;; Variables

(defmacro defvar (name &optional value documentation)
  "Makes a variable special, and gives it the value unless it has one."
  `(if (has-value (declare-variable ',name ,documentation))
       nil
     (progn (assign-variable ',name ,value) ',name)))

(defmacro defparameter (name value &optional documentation)
  "Makes a variable special, and gives it the value."
  `(assign-variable (declare-variable ',name ,documentation) ,value))

(defmacro defconstant (name value &optional documentation)
  "Gives a variable a value that only another defconstant can change."
  `(define-global ',name ,value t ,documentation))

(defmacro deflocal (name &optional value documentation)
  "Makes a special variable of which each thread has its own copy, starting from the value."
  `(define-global (declare-variable ',name ,documentation t) ,value))

(defmacro declaim (&rest declarations)
  "Proclaims the declarations, which are not evaluated."
  `(progn ,@(mapcar #'(lambda (declaration) `(proclaim ',declaration)) declarations)))

;;; Functions

(defun alias (new old)
  "Gives the symbol NEW the definition that OLD has now."
  (setfunc new (symbol-function old)))

(defun complement (function)
  "A function that is true where FUNCTION is false."
  #'(lambda (&rest args) (not (apply function args))))

(defun constantly (value)
  "A function that gives VALUE whatever its arguments."
  #'(lambda (&rest args) value))

;;; Leaving

(export (intern "*EXIT-HOOK*" "SYSTEM") "SYSTEM")
(defvar sys:*exit-hook* nil "A function that exit calls first, with exit's arguments.")

(defun exit (&optional (status 0 given))
  "Ends the program with a status. The cleanups of unwind-protect do not run."
  (when sys:*exit-hook*
    (let ((hook sys:*exit-hook*)
          (sys:*exit-hook* nil))
      (if given (funcall hook status) (funcall hook))))
  (end-program (or status 0)))

(alias 'quit 'exit)
(alias 'bye 'exit)

(defun reset (&optional (level 0))
  "Returns to the top level, by a throw to the tag 0, or else to the tag LEVEL."
  (throw level nil))
