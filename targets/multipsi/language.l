;;; Tasks, variables and references.

(in-package "PSI")

;; C knows the order of the slots. OWNER and ENTRY are for people, and for equal.
(defclass reference :slots (owner entry) :hidden (cell content))
(defclass variable :super reference)

(defmethod reference
  (:pe () "The PE whose export table it refers to." owner)
  (:prin1 (&optional (stream t) &rest more)
    (format stream "#<psi:~(~a~) ~a of PE ~a>" (symbol-name (send (class self) :name)) entry owner))
  (:nomethod (selector &rest arguments) (forward self selector arguments)))

(defun forward (reference selector arguments)
  "Sends the message to the object, on its own PE. If that answers with itself, gives the reference."
  (cond ((derivedp reference variable) (apply #'send (value reference) selector arguments))
        ((eql (reference . owner) (pe))
         (let* ((object (value reference)) (answer (apply #'send object selector arguments)))
           (if (eq answer object) reference answer)))
        (t (value (spawn (reference . owner) #'forward reference selector arguments)))))

(defun spawn (pe function &rest arguments)
  "Has PE call a copy of FUNCTION with copies of the arguments. Gives a variable for the result."
  (unless (or (functionp function) (and function (symbolp function)))
    (error type-error "spawn wants a function as argument 2, got ~s" function))
  (throw-goal pe (cons function arguments)))

(defvar *inside* nil "True within a task or a top-level form of the script.")

(defun run-task (call)
  (let ((*inside* t))
    (unwind-protect (if (derivedp call failure) (send call :raise) (apply (car call) (cdr call)))
      (lisp::flush-all-streams))))

(defun export (object)
  "A reference to OBJECT, which stays on this PE wherever the reference is sent."
  (if (derivedp object reference) object (make-reference object)))

(defun await (object)
  "Waits while OBJECT is an unbound variable. Gives its value, which may be a failure."
  (while (derivedp (setq object (resolve object)) variable)
    (raise-complaint)
    (when (suspend object) (raise-deadlock object)))
  object)

(defun value (object)
  "The value of a variable, once it has one. Of a reference, the object itself on its own PE and
elsewhere a copy of it as it is now. Anything else is its own value."
  (if (derivedp object variable)
      (setq object (await object))
    (while (derivedp object reference)
      (setq object (await (fetch object)))))
  (if (derivedp object failure) (send object :raise) object))

(defun unify (a b)
  "Makes A and B the same by binding the variables in them, looking inside lists and vectors.
Parts that differ are an error, raised in the script if it is another PE that finds them."
  (let ((pending (list (cons a b))) (met nil))
    (while pending
      (let* ((pair (pop pending)) (x (resolve (car pair))) (y (resolve (cdr pair))))
        (cond ((eq x y))
              ((derivedp x variable) (bind-variable x y))
              ((derivedp y variable) (bind-variable y x))
              ((derivedp x failure) (send x :raise))
              ((derivedp y failure) (send y :raise))
              ((not (have-parts x y))
               (unless (equal x y) (error value-error "cannot unify ~s with ~s" x y)))
              ((memq y (gethash x (or met (setq met (make-hash-table :test #'eq)))))) ; a cycle
              (t (push y (gethash x met))
                 (setq pending (nconc (if (consp x)
                                          (list (cons (car x) (car y)) (cons (cdr x) (cdr y)))
                                        (map cons #'cons x y))
                                      pending))))))
    t))

(defun have-parts (x y)
  (or (and (consp x) (consp y))
      (and (eq (class x) vector) (eq (class y) vector) (= (length x) (length y)))))

(defun all-pes ()
  (let ((numbers nil))
    (dotimes (number (pe-count) (nreverse numbers))
      (push number numbers))))

(defun evaluate-here (form)
  (cond ((stringp form) (load form))
        ((and (consp form) (eq (car form) 'quote)) (funcall #'eval (cadr form)))
        (t (funcall #'eval form))))

(defun evaluate-there (package form)
  (let ((*package* package))
    (evaluate-here form)
    nil))

(defun evaluate-everywhere (forms)
  "This PE goes first, so that a mistake is an ordinary error and reaches no other."
  (let ((result nil))
    (dolist (form forms result)
      (let ((package *package*))
        (setq result (evaluate-here form))
        (raise-first (mapcar #'await
                             (mapcar #'(lambda (pe) (spawn pe #'evaluate-there package form))
                                     (remove (pe) (all-pes)))))))))

(defun raise-first (outcomes)
  "Raises the first failure among them, which speaks for the others."
  (let ((failures (remove-if-not #'(lambda (outcome) (derivedp outcome failure)) outcomes)))
    (dolist (failure failures) (setf (failure . seen) t))
    (when failures (send (car failures) :raise))))

(defmacro everywhere (&rest forms)
  "Evaluates the forms at the top level of every PE, and gives this PE's last value. A string
stands for loading that file."
  `(evaluate-everywhere ',forms))
