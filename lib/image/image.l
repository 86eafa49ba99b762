;;; Saving what a program has added to the runtime, and restoring it.
;;;
;;; An image's root is (starter packages classes removals). Each package is (package nicknames used
;;; symbols external), where the symbols are those that a program has made or changed. The removals,
;;; which format 1 lacks, are (unbound-variables deleted-methods).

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

(defun transient-variable-p (name)
  (or (memq name *transient-variables*)
      (not (or (memq name *kept-internals*)
               (eq (symbol-package name) *user-package*)
               (and (symbol-package name) (find-external (symbol-name name) (symbol-package name)))))))

(defun may-have-changed-in-place-p (name)
  (let ((value (symbol-value name)) (first (assq name *first-values*)))
    (if first
        (not (equal value (cdr first)))
      (or (consp value) (and (vectorp value) (not (stringp value))) (hash-table-p value)
          (readtablep value) (pathnamep value)))))

(defun write-world (path name starter)
  (let* ((variables (library-variables (all-symbols)))
         (*transient-variables* (remove-if-not #'transient-variable-p variables))
         (saved (set-difference variables *transient-variables*)))
    ;; Declaring a variable again marks it as changed.
    (proclaim `(special ,@(remove-if-not #'may-have-changed-in-place-p (remove-if-not #'boundp saved))))
    (write-image path name
                 (list starter
                       (mapcar #'describe-package (list-all-packages))
                       (remove-if-not #'changed-p (sys:list-all-classes))
                       (list (remove-if #'boundp (remove-if-not #'changed-p saved))
                             (remove-if #'(lambda (deleted) (assq (cdr deleted) ((car deleted) . methods)))
                                        *deleted-methods*))))))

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
               (write-world path name starter))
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

(defun repeat-removals (descriptions variables methods)
  (dolist (description descriptions)
    (multiple-value-bind (package nicknames used symbols external) description
      (unuse-package (set-difference (intersection (package-use-list package) (mapcar #'car descriptions)) used)
                     package)
      (let ((exported (make-hash-table)))
        (dolist (symbol external) (setf (gethash symbol exported) t))
        (unexport (remove-if #'(lambda (symbol) (gethash symbol exported)) symbols) package))))
  (mapc #'makunbound variables)
  (dolist (deleted methods)
    (delete-method (car deleted) (cdr deleted))))

(defun sys:load-image (path &optional name)
  "Adds an image to this runtime, and gives its starter function or nil, without calling it.
With no NAME it takes the image named \"default\", or else the file's only one."
  (let* ((names (and (null name) (sys:list-images path)))
         (root (read-image path (or name (if (= (length names) 1) (car names) "default")))))
    (restore-packages (second root))
    (if (fourth root) (apply #'repeat-removals (second root) (fourth root)))
    ;; An older image has irteus without its collision models, and makes them again.
    (when (assq :irteus *modules*)
      (load-beside-irteus "lib/robots/collision-methods.l"))
    (car root)))
