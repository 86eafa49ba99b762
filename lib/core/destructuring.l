;;; Taking lists apart by a pattern, for destructuring-bind and for macros' parameters.

(defun pattern-mismatch (pattern value)
  (error argument-error "~s does not match the pattern ~s" value pattern))

(defun pattern-keys (pattern value plist keys)
  "Checks that PLIST is made of pairs, and has only KEYS unless that is t."
  (let ((rest plist))
    (while rest
      (unless (and (consp rest) (consp (cdr rest))
                   (or (eq keys t) (memq (car rest) keys) (getf plist :allow-other-keys)))
        (pattern-mismatch pattern value))
      (setq rest (cddr rest)))))

(defun find-key (plist key)
  "The tail of PLIST that starts with KEY's value."
  (while (and plist (not (eq (car plist) key)))
    (setq plist (cddr plist)))
  (cdr plist))

(defun parameter-keyword (parameter)
  (let ((name (if (consp parameter) (car parameter) parameter)))
    (if (consp name) (car name) (intern (symbol-name name) *keyword-package*))))

(defun allowed-keys (parameters)
  (if (memq '&allow-other-keys parameters)
      t
    (mapcar #'parameter-keyword (butlast parameters (length (memq '&aux parameters))))))

(defun optional-bindings (target parameter tail)
  "Binds TARGET to the first of the list in the variable TAIL, or to the parameter's default."
  (let ((options (if (consp parameter) (cdr parameter))))
    `(,@(pattern-bindings target `(if (consp ,tail) (car ,tail) ,(car options)))
      ,@(if (cdr options) `((,(cadr options) (consp ,tail)))))))

(defun pattern-bindings (pattern form)
  "The bindings for let* that take the value of FORM apart."
  (if (and pattern (atom pattern))
      (list (list pattern form))
    (let* ((whole (temporary))
           (tail (temporary))
           (mismatch `(pattern-mismatch ',pattern ,whole))
           (bindings (list (list whole form) (list tail whole)))
           (rest pattern)
           section open)
      (flet ((add (more) (setq bindings (append bindings more)))
             (check (test) (list (list (temporary) test))))
        (while (consp rest)
          (let* ((parameter (pop rest))
                 (name (if (consp parameter) (car parameter) parameter)))
            (case parameter
              (&whole (add (pattern-bindings (pop rest) whole)))
              (&environment (add (list (list (pop rest) nil))))
              ((&rest &body) (setq open t) (add (pattern-bindings (pop rest) tail)))
              ((&optional &aux) (setq section parameter))
              (&allow-other-keys)
              (&key (setq section parameter open t)
                    (add (check `(pattern-keys ',pattern ,whole ,tail ',(allowed-keys rest)))))
              (t (case section
                   (&aux (add (list parameter)))
                   (&key (let ((found (temporary)))
                           (add `((,found (find-key ,tail ',(parameter-keyword parameter)))))
                           (add (optional-bindings (if (consp name) (cadr name) name) parameter found))))
                   (&optional (add (optional-bindings name parameter tail))
                              (add `((,tail (if (consp ,tail) (cdr ,tail) ,tail)))))
                   (t (add (pattern-bindings parameter `(if (consp ,tail) (car ,tail) ,mismatch)))
                      (add `((,tail (cdr ,tail))))))))))
        (cond (rest (add (list (list rest tail))))
              ((not open) (add (check `(if ,tail ,mismatch)))))
        bindings))))

(defmacro destructuring-bind (pattern form &rest body)
  "Binds the variables of a nested lambda list to the parts of the form's value."
  `(let* ,(pattern-bindings pattern form) ,@body))

(defmacro bind-macro-call (name source arguments)
  "The body of a macro whose SOURCE, (pattern . body), takes its ARGUMENTS apart."
  (let ((pattern (car source))
        (body (if (and (stringp (cadr source)) (cddr source)) (cddr source) (cdr source))))
    (if (and (consp pattern) (eq (car pattern) '&whole))
        `(let* ((,(cadr pattern) (cons ',name ,arguments))
                ,@(pattern-bindings (cddr pattern) arguments))
           ,@body)
      `(let* ,(pattern-bindings pattern arguments) ,@body))))
