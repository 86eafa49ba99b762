;;; ROS packages: their dependencies, and loading their types.

(in-package "ROS")

(announce '(rospack-find rospack-depends rospack-plugins resolve-ros-path roseus-add-msgs
            roseus-add-srvs load-ros-package load-ros-manifest *compile-message*))

(defvar *compile-message* nil "Has no effect: C encodes all messages.")

(defparameter *preloaded-packages*
  '("std_msgs" "geometry_msgs" "sensor_msgs" "actionlib_msgs" "visualization_msgs" "shape_msgs"
    "dynamic_reconfigure" "std_srvs"))

(defparameter *own-packages*
  '(("roseus" "actionlib" "tf" "tf2_msgs" "rosgraph_msgs" "roscpp" "actionlib_tutorials")
    ("roscpp") ("actionlib_tutorials") ("euslisp") ("jskeus"))
  "Those that count as present wherever Nereus is, each with what it depends on.")

(defun rospack-find (package)
  "The folder of a package, or nil."
  (find-ros-package (string package)))

(defun resolve-ros-path (url)
  "The file name for package://NAME/PATH, or nil if there is no such package. Other names stay."
  (let ((name (namestring url)))
    (if (lisp::split-package-url name) (lisp::resolve-package-url name) name)))

(defun known-package-p (package &optional (search-again t))
  (or (assoc package *own-packages* :test #'string=) (find-ros-package package search-again)))

;;; Dependencies

(defun manifest-elements (package)
  (let ((folder (find-ros-package package nil)))
    (and folder (cdddr (package-manifest folder)))))

(defun attribute-of (element name)
  (cdr (assoc name (second element) :test #'string=)))

(defun direct-dependencies (package)
  "What it needs to run. A manifest also names packages of the system, which are left out."
  (let ((tags '("depend" "run_depend" "exec_depend" "build_export_depend")))
    (remove-if-not #'(lambda (name) (known-package-p name nil))
                   (append (mapcar #'(lambda (element)
                                       (or (attribute-of element "package") (lisp::element-text element)))
                                   (remove-if-not #'(lambda (tag) (member tag tags :test #'string=))
                                                  (manifest-elements package) :key #'car))
                           (cdr (assoc package *own-packages* :test #'string=))))))

(defun rospack-depends (package)
  "The names of all that a package needs to run, deepest first."
  (let ((seen (list package)) (ordered nil))
    (labels ((visit (name)
               (dolist (needed (direct-dependencies name))
                 (unless (member needed seen :test #'string=)
                   (push needed seen)
                   (visit needed)
                   (push needed ordered)))))
      (if (known-package-p package) (visit package)))
    (nreverse ordered)))

(defun exported-values (package tag attribute)
  (let ((elements (cdddr (assoc "export" (ignore-errors (manifest-elements package)) :test #'string=))))
    (mapcan #'(lambda (element)
                (let ((value (and (string= (car element) tag) (attribute-of element attribute))))
                  (and value
                       (list (fill-in value #'(lambda (name)
                                                (if (string= name "prefix")
                                                    (rospack-find package)
                                                  (format nil "${~a}" name))))))))
            elements)))

(defun rospack-plugins (package attribute)
  "(name . value) for each package that exports the attribute under the tag PACKAGE."
  (mapcan #'(lambda (name)
              (mapcar #'(lambda (value) (cons name value)) (exported-values name package attribute)))
          (lisp::list-ros-packages)))

;;; Loading

(defvar *sources* (make-hash-table :test #'equal) "The message sources of each package that is loading.")
(defvar *loaded-packages* (make-hash-table :test #'equal) "Those whose messages are all defined.")
(defvar *types-on-the-way* nil)

(defun held-class (package type place)
  "The class for a field's type, which brings its whole package along."
  (let* ((slash (position #\/ type))
         (home (cond (slash (subseq type 0 slash)) ((string= type "Header") "std_msgs") (t package)))
         (name (if slash (subseq type (1+ slash)) type))
         (full-name (format nil "~a/~a" home name)))
    (unless (or (gethash home *loaded-packages*) (gethash home *sources*)) (define-messages home t))
    (or (gethash full-name *classes*)
        (let ((source (assoc name (gethash home *sources*) :test #'string=)))
          (cond ((member full-name *types-on-the-way* :test #'string=)
                 (error value-error "~a: ~a holds itself" place full-name))
                (source (define-from home source #'define-message))
                (t (error name-error "~a: there is no message type ~a~:[; is ~a installed?~;~]"
                          place full-name (find-ros-package home nil) home)))))))

(defun define-from (package source definer)
  (let ((*types-on-the-way* (cons (format nil "~a/~a" package (first source)) *types-on-the-way*)))
    (funcall definer package source #'(lambda (type place) (held-class package type place)))))

(defun define-all (package sources definer)
  "One bad definition does not keep a program from the others. Gives nil if there was one."
  (let ((sound t))
    (dolist (source sources sound)
      (let ((known (gethash (format nil "~a/~a" package (first source)) *classes*)))
        (unless known
          (handler-case (define-from package source definer)
            (error (failure)
              (ros-error "cannot define ~a/~a: ~a" package (first source) (send failure :message))
              (setq sound nil))))))))

(defun define-messages (package search-again)
  (let ((sources (message-sources package (package-folders package search-again))))
    (sethash package *sources* sources)
    (unwind-protect
        (sethash package *loaded-packages* (and sources (define-all package sources #'define-message)))
      (remhash package *sources*))))

(defun define-services (package search-again)
  (define-all package (file-sources package (package-folders package search-again) "srv")
    #'define-service))

(defun define-package-types (package)
  (locked (ensure-package package)
          (unless (gethash package *loaded-packages*) (define-messages package nil))
          (define-services package nil)))

(defun insist-on-package (who package)
  (unless (known-package-p package)
    (error name-error "~a cannot find the ROS package ~a in ROS_PACKAGE_PATH or /usr/share" who package))
  (ensure-package package))

(defun roseus-add-msgs (package)
  "Defines the messages of a package, and of the packages that their fields come from."
  (insist-on-package "roseus-add-msgs" package)
  (locked (define-messages package nil))
  t)

(defun roseus-add-srvs (package)
  "Defines the services of a package, and the messages that they need."
  (insist-on-package "roseus-add-srvs" package)
  (locked (define-services package nil))
  t)

(defun load-ros-package (package)
  "Defines the messages and the services of a package. Logs an error if there is no such package."
  (cond ((known-package-p package) (define-package-types package) t)
        (t (ros-error "cannot find the ROS package ~a in ROS_PACKAGE_PATH or /usr/share" package)
           nil)))

(defun load-ros-manifest (package)
  "As load-ros-package, and also for all that the package depends on."
  (mapc #'define-package-types (rospack-depends package))
  (load-ros-package package))

(defun type-class (type)
  "The class for a name such as \"std_msgs/Header\", which is defined if need be."
  (or (gethash type *classes*)
      (let ((package (subseq type 0 (position #\/ type))))
        (if (known-package-p package) (define-package-types package))
        (gethash type *classes*))
      (error name-error "there is no definition of ~a: is its package installed?" type)))

(defun make-message (type &rest fields)
  (instance* (type-class type) :init fields))
