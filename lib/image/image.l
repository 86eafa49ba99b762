;;; Saving what a program has added to the runtime, and restoring it.
;;;
;;; An image's root is (starter packages classes). Each package is (package nicknames used symbols
;;; external), where the symbols are those that a program has made or changed.

(defvar *transient-variables*
  '(* ** *** + ++ +++ - sys:*threads* *loader-current-directory* *program-name* *history*)
  "The exported variables of the library that describe a process, and so are not saved.")

(defvar *known-objects* nil)

(defun standard-read-functions (kind functions)
  (let (known)
    (dotimes (character (length functions) known)
      (if (aref functions character)
          (push (cons (format nil "~a ~d" kind character) (aref functions character)) known)))))

(defun known-objects ()
  "The objects of which each runtime has its own, under the names by which images know them."
  (or *known-objects*
      (let ((standard (copy-readtable nil)))
        (setq *known-objects*
              `(("standard input" . ,(standard-stream 0))
                ("standard output" . ,(standard-stream 1))
                ("standard error" . ,(standard-stream 2))
                ,@(mapcar #'(lambda (name) (cons name (symbol-value (intern name "GEOMETRY"))))
                          '("*WORLD-COORDS*" "*WORLD-COORDS2*" "*XY-PLANE*" "*YZ-PLANE*" "*ZX-PLANE*"))
                ,@(standard-read-functions "read macro" (standard . macro))
                ,@(standard-read-functions "read dispatch" (standard . dispatch-macro)))))))

(defmethod file-stream
  (:restored ()
    "Sent to a copy that an image or a message has brought. It has no file, so it is closed."
    (setq direction nil fd -1 count 0 tail 0)))

(defun saved-symbols (package only-external)
  (remove-if-not #'(lambda (symbol)
                     (cond ((keywordp symbol) (and (changed-p symbol) (or (symbol-plist symbol) (fboundp symbol))))
                           ((changed-p symbol))
                           (t (not (eq (symbol-package symbol) package)))))
                 (package-symbols package only-external)))

(defun describe-package (package)
  (list package (package-nicknames package) (package-use-list package)
        (saved-symbols package nil) (saved-symbols package t)))

(defun sys:save (path &rest options)
  "(sys:save path [\"\" starter] [:name name] [:starter function]) saves the packages, definitions
and global values as an image in the file PATH, beside any of other names. Gives t."
  (let (starter)
    (when (and options (not (keywordp (car options))))
      (pop options)
      (if (and options (not (keywordp (car options)))) (setq starter (pop options))))
    (apply #'(lambda (&key (name "default") (starter starter))
               (unless (or (null starter) (functionp starter))
                 (error type-error "sys:save wants a function as the starter, got ~s" starter))
               ;; A readtable is changed in place, which nothing else would notice.
               (proclaim '(special *readtable*))
               (write-image path name (list starter
                                            (mapcar #'describe-package (list-all-packages))
                                            (remove-if-not #'changed-p (sys:list-all-classes)))))
           options)))

(defun restore-packages (descriptions)
  (dolist (description descriptions)
    (multiple-value-bind (package nicknames used symbols external) description
      (if (set-difference nicknames (package-nicknames package) :test #'string=)
          (rename-package package (package-name package)
                          (union nicknames (package-nicknames package) :test #'string=)))
      (import (remove-if #'(lambda (symbol) (eq (symbol-package symbol) package)) symbols) package)
      (export external package)))
  (dolist (description descriptions)
    (dolist (used (reverse (set-difference (third description) (package-use-list (car description)))))
      (use-package used (car description)))))

(defun sys:load-image (path &optional name)
  "Adds an image to this runtime, and gives its starter function or nil, without calling it.
With no NAME it takes the image named \"default\", or else the file's only one."
  (let* ((names (and (null name) (sys:list-images path)))
         (root (read-image path (or name (if (= (length names) 1) (car names) "default")))))
    (restore-packages (second root))
    (car root)))
