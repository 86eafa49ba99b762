;;; The names of the node, and of topics, services and parameters as it sees them.

(in-package "ROS")

(announce '(get-name get-namespace resolve-name))

(defstruct naming _node _namespace _remappings)

(defvar *naming* nil "Set once, when the node starts.")

(defun environment (name)
  (let ((value (unix:getenv name)))
    (and value (string/= value "") value)))

(defun full-name (&rest parts)
  "The parts as one name from the root, with single slashes between them and none at the end."
  (let ((words (mapcan #'(lambda (part) (split-text part #\/)) parts)))
    (if words (format nil "~{/~a~}" words) "/")))

(defun make-naming (node namespace)
  (make-instance naming :_node (full-name namespace node) :_namespace (full-name namespace)))

(defun current-naming ()
  "Parameters work without a node."
  (or *naming* (make-naming "unnamed" (or (environment "ROS_NAMESPACE") ""))))

(defun get-name ()
  "The node's full name."
  (copy-seq ((current-naming) . _node)))

(defun get-namespace ()
  "The node's namespace, which is \"\" at the root."
  (string-right-trim "/" ((current-naming) . _namespace)))

(defun expand-name (name naming)
  (cond ((starts-with-p "/" name) (full-name name))
        ((starts-with-p "~" name) (full-name (naming . _node) (subseq name 1)))
        (t (full-name (naming . _namespace) name))))

(defun resolve-with (name naming)
  (let ((expanded (expand-name name naming)))
    (or (cdr (assoc expanded (naming . _remappings) :test #'string=)) expanded)))

(defun name-byte-p (byte)
  (and (< byte 128) (or (alphanumericp byte) (= byte #\_) (= byte #\/))))

(defun resolve-name (name)
  "The full name of a topic or a service, after the namespace, ~ and the remappings."
  (unless (and (stringp name) (every #'name-byte-p (if (starts-with-p "~" name) (subseq name 1) name)))
    (error value-error "~s is no ROS name, which is a string of letters, digits, _ and /" name))
  (copy-seq (resolve-with name (current-naming))))

(defvar *resolved* (make-hash-table :test #'equal) "Spares each publish and call the work.")

(defun resolved (name)
  "As resolve-name, for a node that has started. The result is shared."
  (or (gethash name *resolved*)
      (let ((full (resolve-name name)))
        (if (> (hash-table-count *resolved*) 4096) (clrhash *resolved*))
        (sethash (copy-seq name) *resolved* full))))

(defun resolve-key (key)
  "The keys in a parameter's dictionary are free text, so any name may be that of a parameter."
  (unless (stringp key)
    (error type-error "the name of a parameter is a string, got ~s" key))
  (resolve-with key (current-naming)))
