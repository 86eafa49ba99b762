;;; Finding symbols by a part of their names, whatever its case.

(defun list-symbols (predicate packages)
  "The symbols of some packages that satisfy a predicate, in alphabetical order."
  (sort (remove-duplicates (remove-if-not predicate (mapcan #'package-symbols packages)))
        #'string<=))

(defun symbols-like (part packages predicate)
  (list-symbols #'(lambda (symbol) (and (substringp part symbol) (funcall predicate symbol)))
                (or packages (cons *package* (package-use-list *package*)))))

(defun variable-p (symbol)
  (and (boundp symbol) (not (constantp symbol))))

(defun symbol-scope (symbol)
  "One of :constant, :global, :special and :thread-local."
  (case (symbol . vtype)
    (0 :constant)
    (1 :global)
    (2 :special)
    (t :thread-local)))

(defun functions (&optional (part "") &rest packages)
  "The names of functions and macros that contain a string. The packages to search default to the
current one and those that it uses."
  (symbols-like part packages #'fboundp))

(defun variables (&optional (part "") &rest packages)
  "Like functions, for the variables that have a value."
  (symbols-like part packages #'variable-p))

(defun constants (&optional (part "") &rest packages)
  "Like functions, for the constants."
  (symbols-like part packages #'constantp))

(defun global-variables (&optional (part "") &rest packages)
  "Like functions, for the special variables that all threads share."
  (symbols-like part packages #'(lambda (symbol) (eq (symbol-scope symbol) :special))))

(defun special-variables (&optional (part "") &rest packages)
  "Like functions, for the special variables that each thread has for itself."
  (symbols-like part packages #'(lambda (symbol) (eq (symbol-scope symbol) :thread-local))))

(defun apropos-list (part &optional package)
  "The symbols of a package, or of all packages, whose names contain a string."
  (symbols-like part (if package (list package) (list-all-packages)) #'symbolp))

(defun apropos (part &optional package)
  "Prints the symbols whose names contain a string, and what they stand for."
  (let ((*print-level* 2) (*print-length* 5))
    (dolist (symbol (apropos-list part package))
      (format t ";; ~s" symbol)
      (when (fboundp symbol)
        (format t "  ~a" (cond ((special-form-p symbol) "Special form")
                               ((macro-function symbol) "Macro")
                               (t "Function"))))
      (when (boundp symbol)
        (format t "  ~a=~s"
                (getf '(:constant "Constant" :global "Global" :special "Global Special"
                        :thread-local "Thread Special")
                      (symbol-scope symbol))
                (symbol-value symbol)))
      (terpri))))

(defun package-stats (&optional (stream t))
  "Prints how many symbols each package holds and exports, and what it uses."
  (dolist (package (list-all-packages))
    (format stream "~12a ~5d symbols ~5d external  uses ~a~%" (package-name package)
            (length (package-symbols package)) (length (package-symbols package t))
            (mapcar #'package-name (package-use-list package)))))
