;;; Writing objects and definitions so that the reader makes them again.

(defvar *dumping* nil)

(defun finding-form (object)
  "A form whose value is this very class, package or built-in function, or nil."
  (let ((name (if (compiled-function-p object) (function-name object))))
    (cond ((classp object) (metaclass-name object))
          ((packagep object) `(find-package ,(package-name object)))
          ((and name (symbolp name) (not (eq name 'lambda)) (fboundp name)) `(function ,name))
          ;; Such as a link's collision model, which irteus makes again when it is missing.
          ((and *dumping* (derivedp object native-handle)) ''nil)
          (*dumping* (error value-error "~a cannot be written so that it reads back"
                            (let (*print-structure* *print-object*) (prin1-to-string object)))))))

(defun write-readably (file forms style writer)
  "The text is made first, so that a failure leaves the old file as it was."
  (let ((text (let ((*dumping* t)
                    (*print-circle* (not (null style)))
                    (*print-structure* (eq style :structure))
                    (*print-object* (eq style :object))
                    (*print-exact-floats* t)
                    (*print-base* 10)
                    (*print-level* nil)
                    (*print-length* nil))
                (with-output-to-string (out)
                  (dolist (form forms)
                    (funcall writer form out))))))
    (if (streamp file)
        (write-string text file)
      (write-whole-file file text))
    nil))

(defun dump-object (file &rest objects)
  "Writes objects to a file or a stream for `read`, with their sharing. Instances become #J."
  (write-readably file objects :object #'print))

(defun dump-structure (file &rest objects)
  "Writes objects to a file or a stream for `read`, with their sharing. Instances become #s."
  (write-readably file objects :structure #'print))

(defun dump-variables (file names objects)
  (write-readably file (mapcar #'(lambda (name object) `(setq ,name ',object)) names objects)
                  :structure #'print))

(defmacro dump-loadable-structure (file &rest variables)
  "Writes a file that gives variables their present values when it is loaded."
  `(dump-variables ,file ',variables (list ,@variables)))

(defun defining-form (name)
  (let ((definition (symbol-function name)))
    (unless (consp definition)
      (error value-error "~s has no source to print" name))
    (list* (if (eq (car definition) 'macro) 'defmacro 'defun) name (cdr definition))))

(defun print-functions (file &rest names)
  "Writes the definitions of functions and macros to a file that can be loaded."
  (write-readably file (mapcar #'defining-form names) nil #'pprint))

(defun pfuncs (file &rest names)
  "The same as print-functions."
  (apply #'print-functions file names))
