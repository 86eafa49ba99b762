;;; Images. Their Lisp side loads when it is first used.

(export (mapcar #'(lambda (name) (intern name "SYSTEM")) '("SAVE" "LOAD-IMAGE")) "SYSTEM")
(autoload "lib/image/image.l" '(sys:save sys:load-image known-objects))

;;; A part of the library adds its own variables to these two lists as it loads.

(defvar *transient-variables*
  '(* ** *** + ++ +++ - sys:*threads* *loader-current-directory* *program-name* *history*
    *loaded-modules*)
  "The exported variables of the library that describe a process, and so are not saved.")

(defvar *kept-internals*
  '(*installed-error-handler* *deleted-methods* geo::*scene-look* geo::*color-of-name*)
  "The internal variables of the library that hold a program's choices, and so are saved.")

(defvar *first-values*
  (mapcar #'(lambda (name) (cons name (copy-tree (symbol-value name))))
          '(*load-path* *features* *modules* lisp-implementation-version))
  "Lists that describe this installation. An image takes one along only if a program has changed it.")
