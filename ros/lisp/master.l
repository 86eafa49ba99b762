;;; Questions to the master, and its parameters.

(in-package "ROS")

(announce '(get-uri get-host get-port get-nodes get-topics get-param get-param-cached set-param
            has-param delete-param search-param list-param defrosparam defrosparams rosparam-bind))

(defconstant +patience+ 10 "The seconds that the master or a peer may take to answer.")

(defvar *master* nil "Its URI, once the node has started.")

(defun get-uri ()
  "The master's URI."
  (or *master* (environment "ROS_MASTER_URI") "http://localhost:11311"))

(defun get-host () "The master's host." (first (read-uri (get-uri))))
(defun get-port () "The master's port." (second (read-uri (get-uri))))

(defun call-master (method &rest arguments)
  "(code status value), or a string that tells why there is no answer."
  (apply #'call-xmlrpc (get-uri) +patience+ method ((current-naming) . _node) arguments))

(defun answered (answer)
  "A list of the value, or nil if the call has failed."
  (and (consp answer) (eql (first answer) 1) (cddr answer)))

(defun ask-master (method &rest arguments)
  "As answered. A master that is out of reach is logged."
  (let ((answer (apply #'call-master method arguments)))
    (if (stringp answer) (ros-error "cannot ask the master at ~a to ~a: ~a" (get-uri) method answer))
    (answered answer)))

(defun get-nodes ()
  "The names of all nodes."
  (let ((state (from-parameter (car (ask-master "getSystemState")))))
    (sort (remove-duplicates (flatten (mapcar #'(lambda (entries) (mapcar #'cdr entries)) state))
                             :test #'equal)
          #'string<)))

(defun get-topics ()
  "(name . type) for each topic that has a publisher."
  (mapcar #'(lambda (entry) (cons (first entry) (second entry)))
          (from-parameter (car (ask-master "getPublishedTopics" "")))))

;;; Parameters

(defun from-parameter (value)
  (cond ((stringp value) (copy-seq value))
        ((vectorp value) (map cons #'from-parameter value))
        ((consp value)
         (sort (mapcar #'(lambda (entry) (cons (car entry) (from-parameter (cdr entry)))) value)
               #'string< #'car))
        (t value)))

(defun dictionary-p (list)
  (every #'(lambda (entry)
             (and (consp entry)
                  (or (stringp (car entry)) (and (symbolp (car entry)) (not (memq (car entry) '(t nil)))))))
         list))

(defun to-parameter (value)
  (cond ((or (memq value '(t nil)) (stringp value) (rationalp value) (floatp value))
         (if (derivedp value ratio) (float value) value))
        ((symbolp value) (string-downcase (symbol-name value)))
        ((or (atom value) (cdr (last value)))
         (error type-error "a parameter is a number, a string, a symbol or a list, got ~s" value))
        ((dictionary-p value)
         (mapcar #'(lambda (entry) (cons (to-parameter (car entry)) (to-parameter (cdr entry)))) value))
        (t (map vector #'to-parameter value))))

(defun parameter-or (key found default has-default)
  "An integer on its own becomes a float, as in roseus, whose programs divide by it."
  (cond ((integerp (car found)) (float (car found)))
        (found (from-parameter (car found)))
        (has-default (copy-object default))
        (t (ros-error "the parameter ~a is not set" key) nil)))

(defun get-param (key &optional (default nil has-default))
  "The value of a parameter, or else a copy of the default."
  (let ((name (resolve-key key)))
    (parameter-or name (ask-master "getParam" name) default has-default)))

(defvar *cached* (make-hash-table :test #'equal) "For each name, (version . found).")
(defvar *own-changes* 0 "The master does not tell a node of those that it has made itself.")

(defun cached-parameter (name)
  "Any change outdates all, since it may be to a dictionary above or a key below."
  (let ((entry (gethash name *cached*)))
    (if (or entry (and (watch-parameter name) (await-registration)))
        (let ((version (+ (news :parameters) *own-changes*)))
          (unless (eql (car entry) version)
            (let ((answer (call-master "getParam" name)))
              (if (consp answer)
                  (setq entry (sethash name *cached* (cons version (answered answer)))))))
          (cdr entry))
      (ask-master "getParam" name))))

(defun get-param-cached (key &optional (default nil has-default))
  "As get-param, but it asks the master only after a change."
  (let ((name (resolve-key key)))
    (parameter-or name (if (running-p) (cached-parameter name) (ask-master "getParam" name))
                  default has-default)))

(defun change-parameter (&rest call)
  (unwind-protect (not (null (apply #'ask-master call)))
    (locked (incf *own-changes*))))

(defun set-param (key value)
  "Stores a parameter. An association list becomes a dictionary."
  (change-parameter "setParam" (resolve-key key) (to-parameter value)))

(defun delete-param (key)
  "Removes a parameter. Gives nil if there was none."
  (change-parameter "deleteParam" (resolve-key key)))

(defun has-param (key)
  "Whether a parameter is set."
  (car (ask-master "hasParam" (resolve-key key))))

(defun search-param (key)
  "The full name of the nearest such parameter, looking up through the namespaces, or nil."
  (car (ask-master "searchParam" key)))

(defun list-param ()
  "The full names of all parameters that are no dictionaries."
  (from-parameter (car (ask-master "getParamNames"))))

(defmacro defrosparam (symbol key &rest default)
  "Sets a variable from a parameter."
  `(setq ,symbol (get-param ,key ,@default)))

(defmacro defrosparams (&rest specifications)
  "A defrosparam for each (symbol key [default])."
  `(progn ,@(mapcar #'(lambda (specification) `(defrosparam ,@specification)) specifications)))

(defmacro rosparam-bind (bindings &rest body)
  "Like let, with each (variable key [default]) bound to that parameter."
  `(let ,(mapcar #'(lambda (binding) `(,(car binding) (get-param ,@(cdr binding)))) bindings)
     ,@body))
