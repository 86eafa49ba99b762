;;; Making classes of messages and services from their definitions.

(in-package "ROS")

(announce '(anymsg))

(defvar *classes* (make-hash-table :test #'equal) "From names such as \"std_msgs/Header\".")

(defun class-property (class key)
  "A subclass has those of the class that it comes from."
  (and (classp class) (or (get class key) (class-property (send class :super) key))))

(defmethod object
  (:md5sum- () "The checksum of its type." (class-property (class self) :md5sum-))
  (:datatype- () "The name of its type." (class-property (class self) :datatype-))
  (:serialization-length () "How many bytes :serialize gives." (encode self t))
  (:serialize (&optional stream)
    "Its bytes as a string; or nil, after writing them to a stream."
    (if stream (progn (princ (encode self) stream) nil) (encode self)))
  (:deserialize (bytes &optional (offset 0))
    "Fills it from a string, and gives it."
    (decode self bytes offset)))

(defclass anymsg :super object :slots (_buf))

(defmethod anymsg
  (:init () (setq _buf "") self)
  (:buf () "The bytes of a message of any type." _buf)
  (:serialization-length () (length _buf))
  (:deserialize (bytes &optional (offset 0))
    (setq _buf (if (= offset 0) bytes (subseq bytes offset)))
    self))

(setf (get anymsg :md5sum-) "*" (get anymsg :datatype-) "*" (get anymsg :definition-) "")

(defun plain-class (class)
  "The class, if C may encode and decode its instances without asking their methods."
  (and (get class :layout-) (not (send class :method :serialize)) (not (send class :method :deserialize))
       class))

(defun describe-type (who name class)
  "The description that the primitives take."
  (unless (stringp (class-property class :md5sum-))
    (error type-error "~a wants the class of a message or a service, got ~s" who class))
  (list name (class-property class :datatype-) (class-property class :md5sum-)
        (or (class-property class :definition-) "")))

(defun received (class content header)
  "A message of a class, from one that C has decoded or from its bytes."
  (let ((received (if (stringp content) (instance class :init) content)))
    (if (stringp content) (send received :deserialize content))
    (if (derivedp received object) (setq (received . _connection-header) header))
    received))

;;; Classes

(defun ensure-package (name)
  (let ((upper (string-upcase name)))
    (or (find-package upper) (make-package upper))))

(defun own-symbol (package &rest parts)
  (let ((name (string-upcase (apply #'concatenate string parts))))
    (shadow name package)
    (intern name package)))

(defun slot-of (field)
  (intern (string-upcase (concatenate string "_" (first field))) "ROS"))

(defun accessor-of (field)
  "Where nil is no value of a field, passing it reads."
  (let ((selector (intern (string-upcase (first field)) *keyword-package*))
        (slot (slot-of field))
        (kind (second field))
        (is-array (third field)))
    (cond ((memq selector '(:init :serialize :deserialize)) nil)
          ((and (not is-array) (or (stringp kind) (memq kind '(:time :duration))))
           `(,selector (&optional (new nil given) &rest more)
                       (cond ((keywordp new) (apply #'send ,slot new more))
                             (,(if (stringp kind) 'given 'new) (setq ,slot new))
                             (t ,slot))))
          ((or (stringp kind) (eq kind :bool))
           `(,selector (&optional (new nil given)) (if given (setq ,slot new) ,slot)))
          (t `(,selector (&optional new) (if new (setq ,slot new) ,slot))))))

(defun define-constants (package name constants)
  (let* ((home (ensure-package (format nil "~a::~a" (package-name package) name)))
         (numbers nil))
    (dolist (constant constants)
      (let ((symbol (own-symbol home "*" (car constant) "*")))
        (lisp::define-global symbol (cdr constant) t)
        (if (rationalp (cdr constant)) (push (cons (cdr constant) symbol) numbers))))
    (when constants
      (eval `(defun ,(own-symbol package name "-to-symbol") (number)
               (cdr (assoc number ',(nreverse numbers) :test #'equal)))))))

(defun define-type-class (package name slots)
  (let* ((*package* (ensure-package package)) (symbol (own-symbol *package* name)))
    (lisp::define-class symbol :super object :slots slots)
    (putprop (symbol-value symbol) (format nil "~a/~a" package name) :datatype-)
    (symbol-value symbol)))

(defun held-classes (class)
  "All that it holds at any depth, each once, in the order in which they are first met."
  (let (found)
    (labels ((visit (holder)
               (dolist (held (cdddr (get holder :layout-)))
                 (unless (memq held found)
                   (push held found)
                   (visit held)))))
      (visit class))
    (nreverse found)))

(defun full-definition (class)
  (let ((rule (fill (make-string 80) #\=)) (line-end (format nil "~%")))
    (apply #'concatenate string (third (get class :layout-))
           (mapcan #'(lambda (held)
                       (list line-end rule line-end "MSG: " (get held :datatype-) line-end
                             (third (get held :layout-))))
                   (held-classes class)))))

(defun enter-class-as-type (class)
  (provide (get class :datatype-))
  (sethash (get class :datatype-) *classes* class))

(defun define-message (package source find-held)
  "FIND-HELD gives the class for the name of a field's type and the place that names it."
  (destructuring-bind (name place text) source
    (destructuring-bind (fields constants) (read-definition text place)
      (let* ((held (mapcar #'(lambda (field)
                               (funcall find-held (second field) (format nil "~a:~d" place (fourth field))))
                           (remove-if-not #'stringp fields :key #'second)))
             (class (define-type-class package name (mapcar #'slot-of fields))))
        (putprop class nil :md5sum-)
        (putprop class nil :definition-)
        ;; Last, so that it stands first, where C finds it soonest.
        (putprop class (list* nil (get class :datatype-) text held) :layout-)
        (putprop class (class-checksum class) :md5sum-)
        (putprop class (full-definition class) :definition-)
        (eval `(defmethod ,(send class :name) ,@(remove nil (mapcar #'accessor-of fields))))
        (define-constants (ensure-package package) name constants)
        (enter-class-as-type class)))))

(defun define-service (package source find-held)
  (let* ((halves (mapcar #'(lambda (suffix text)
                             (define-message package
                                 (list (concatenate string (first source) suffix) (second source) text)
                               find-held))
                         '("Request" "Response") (split-sections source 2 t)))
         (class (define-type-class package (first source) nil))
         (checksum (apply #'class-checksum halves)))
    (dolist (part (cons class halves)) (putprop part checksum :md5sum-))
    (setf (get class :request) (first halves) (get class :response) (second halves))
    (unless (send (first halves) :method :response)
      (eval `(defmethod ,(send (first halves) :name)
               (:response () (instance ,(send (second halves) :name) :init)))))
    (putprop (first halves) (second halves) :response-)
    (enter-class-as-type class)))

(defun user::print-ros-msg (message &key (padding ""))
  "Prints the fields of a message, each level further in."
  (dolist (entry (send message :slots))
    (let ((name (symbol-name (car entry))) (value (cdr entry)) (inner (format nil "~a  " padding)))
      (when (and (starts-with-p "_" name) (not (eq (car entry) '_connection-header)))
        (format t "~a:~a" padding (string-downcase (subseq name 1)))
        (dolist (part (if (and (consp value) (derivedp (car value) object)) value (list value)))
          (cond ((and (derivedp part object) (not (derivedp part time)))
                 (format t "~a -- ~s~%" (if (or (atom value) (eq part (car value))) "" padding)
                         (send (class part) :name))
                 (user::print-ros-msg part :padding inner))
                (t (format t "~:[~;~%~]~a~a~%" (or (not (consp value)) (eq part value) (eq part (car value)))
                           padding part))))))))
