;;; Putting a wrapper around a global function, and taking it off again.
;;;
;;; A name's wrappers are a list of (tool . advice), outermost first. An advice is called with a
;;; function that goes on with the call, and the list of arguments.

(defun wrapped-definition (name)
  "The list (installed original wrappers), unless the function has been defined again since."
  (let ((record (get name 'wrapping)))
    (when (and record (fboundp name) (eq (symbol-function name) (first record)))
      record)))

(defun install-wrappers (name original wrappers)
  (let ((function original))
    (dolist (wrapper (reverse wrappers))
      (let ((inner function) (advice (cdr wrapper)))
        (setq function #'(lambda (&rest arguments) (funcall advice inner arguments)))))
    (setf (symbol-function name) function)
    (if wrappers
        (putprop name (list (symbol-function name) original wrappers) 'wrapping)
      (remprop name 'wrapping))))

(defun wrapped-p (name tool)
  (assq tool (third (wrapped-definition name))))

(defun unwrap-function (name tool)
  (when (wrapped-p name tool)
    (let ((record (wrapped-definition name)))
      (install-wrappers name (second record) (remove tool (third record) :key #'car)))))

(defun wrap-function (name tool advice)
  (unless (and (symbolp name) (functionp name))
    (error type-error "~a wants the name of a function, got ~s" tool name))
  (unwrap-function name tool)
  (let ((record (wrapped-definition name)))
    (install-wrappers name (if record (second record) (symbol-function name))
                      (acons tool advice (third record)))))
