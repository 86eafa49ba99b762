;;; The macros and methods of packages.

(export '(in-package defpackage do-symbols do-external-symbols do-all-symbols))

(defmacro in-package (name &rest options)
  "Makes a package that exists the current one."
  `(select-package ,name))

(defmacro do-symbols (spec &rest body)
  "(do-symbols (var package result) . body) visits the symbols that are present in a package."
  `(dolist (,(car spec) (package-symbols ,(or (cadr spec) '*package*)) ,@(cddr spec))
     ,@body))

(defmacro do-external-symbols (spec &rest body)
  "(do-external-symbols (var package result) . body) visits the symbols that a package exports."
  `(dolist (,(car spec) (package-symbols ,(or (cadr spec) '*package*) t) ,@(cddr spec))
     ,@body))

(defmacro do-all-symbols (spec &rest body)
  "(do-all-symbols (var result) . body) visits the symbols of every package."
  `(dolist (,(car spec) (all-symbols) ,@(cdr spec))
     ,@body))

(defun all-symbols ()
  (mapcan #'package-symbols (list-all-packages)))

(defmacro defpackage (name &rest options)
  "Makes or extends a package. The options are lists that start with :use, :nicknames, :shadow,
:import-from, :shadowing-import-from, :intern, :export or :documentation."
  `(define-package ',name ',options))

(defun define-package (name options)
  (dolist (option options)
    (unless (and (consp option)
                 (memq (car option) '(:use :nicknames :shadow :import-from :shadowing-import-from
                                      :intern :export :documentation :size)))
      (error value-error "defpackage does not know the option ~s" option)))
  (let ((package (or (find-package name)
                     (make-package name :use (unless (assq :use options) '("LISP"))))))
    (labels ((clauses (key)
               (mapcan #'(lambda (option) (if (eq (car option) key) (list (cdr option))))
                       options))
             (arguments (key)
               (apply #'append (clauses key)))
             (named-symbols (key)
               (mapcan #'(lambda (clause)
                           (mapcar #'(lambda (name) (intern name (car clause))) (cdr clause)))
                       (clauses key))))
      (when (assq :nicknames options)
        (rename-package package (package-name package) (arguments :nicknames)))
      (let ((symbols (named-symbols :shadowing-import-from)))
        (import symbols package)
        (shadow (append symbols (arguments :shadow)) package))
      (use-package (arguments :use) package)
      (import (named-symbols :import-from) package)
      (dolist (name (arguments :intern))
        (intern name package))
      (export (mapcar #'(lambda (name) (intern name package)) (arguments :export)) package))
    (when (assq :documentation options)
      (putprop package (cadr (assq :documentation options)) :documentation))
    package))

(defmethod package
  (:name () "The name, as a string." (package-name self))
  (:nicknames (&optional new)
    "The name and the nicknames, after replacing those by NEW."
    (when new (rename-package self (package-name self) new))
    (package-nicknames self))
  (:rename (name &optional nicknames) (rename-package self name nicknames))
  (:use-list () (package-use-list self))
  (:used-by-list () (package-used-by-list self))
  (:use (other) (use-package other self))
  (:unuse (other) (unuse-package other self))
  (:find (name) "The symbol of that name that is present here, or nil." (find-symbol name self))
  (:find-external (name) "The external symbol of that name, or nil." (find-external name self))
  (:enter (symbol) (import symbol self) symbol)
  (:import (symbol) (import symbol self))
  (:shadow (name) (shadow name self))
  (:unintern (symbol) (unintern symbol self))
  (:unexport (symbol) (unexport symbol self)))
