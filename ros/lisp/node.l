;;; Starting the node.

(in-package "ROS")

(announce '(roseus ok shutdown simulated-time-p))

(defun running-p ()
  (eq (node-phase) :running))

(defun need-node (who)
  (case (node-phase)
    ((:running :ending))
    (:ended (error program-error "ros::~a needs a node, and this one has been shut down" who))
    (t (error program-error "ros::~a needs a node: call (ros::roseus \"name\") first" who))))

(defun assignment (word)
  "(from . to) for a word with := in it, or nil."
  (let ((mark (and (stringp word) (search ":=" word))))
    (and mark (> mark 0) (not (find (char word 0) " ("))
         (cons (subseq word 0 mark) (subseq word (+ mark 2))))))

(defun assignments (words)
  "The last one first."
  (reverse (remove nil (mapcar #'assignment words))))

(defun mark-as-taken (words)
  "Puts a blank in front of each assignment, by which programs tell them from their own arguments."
  (mapl #'(lambda (rest) (if (assignment (car rest)) (setf (car rest) (concatenate string " " (car rest)))))
        words))

(defun assigned (key assignments)
  (let ((value (cdr (assoc key assignments :test #'string=))))
    (and value (string/= value "") value)))

(defun node-naming (name anonymous assignments)
  (let* ((plain (substitute-if-not #\_ #'(lambda (byte) (and (name-byte-p byte) (/= byte #\/))) name))
         (naming (make-naming (or (assigned "__name" assignments)
                                  (if anonymous (format nil "~a_~d" plain (clock t)) plain))
                              (or (assigned "__ns" assignments) (environment "ROS_NAMESPACE") ""))))
    (setq (naming . _remappings)
          (mapcar #'(lambda (pair) (cons (expand-name (car pair) naming) (expand-name (cdr pair) naming)))
                  (remove-if #'(lambda (from) (starts-with-p "_" from)) assignments :key #'car)))
    naming))

(defun number-text-p (text)
  (and (some #'digit-char-p text) (every #'(lambda (byte) (find byte "0123456789+-.eE")) text)))

(defun argument-value (text)
  "What _name:=TEXT means."
  (let ((number (and (number-text-p text) (ignore-errors (read-from-string text)))))
    (cond ((floatp number) number)
          ((rationalp number) (if (< -2147483649 number 2147483648) number (float number)))
          ((string-equal text "true") t)
          ((string-equal text "false") nil)
          (t text))))

(defun await-master (master naming)
  "Gives the value of /use_sim_time."
  (let ((warned nil))
    (loop
      (let ((answer (call-xmlrpc master +patience+ "getParam" (naming . _node)
                                 (resolve-with "/use_sim_time" naming))))
        (when (consp answer)
          (return (eq (car (answered answer)) t)))
        (unless warned
          (setq warned (ros-warn "waiting for the master at ~a: ~a" master answer)))
        (unix:usleep 200000)))))

(defun start-node (name anonymous assignments)
  (let* ((naming (node-naming name anonymous assignments))
         (master (or (assigned "__master" assignments) (get-uri)))
         (host (or (assigned "__hostname" assignments) (assigned "__ip" assignments)
                   (environment "ROS_HOSTNAME") (environment "ROS_IP") (unix:gethostname)))
         (simulated (await-master master naming)))
    (locked (unless (node-phase)
              (setq *naming* naming *master* master)
              (open-node (naming . _node) host master (and simulated (resolve-with "/clock" naming)))))
    (dolist (pair (reverse assignments))
      (when (and (starts-with-p "_" (car pair)) (not (starts-with-p "__" (car pair))))
        (set-param (format nil "~~~a" (subseq (car pair) 1)) (argument-value (cdr pair)))))
    (await-registration)))

(defun roseus (name &key (anonymous t) (logger "ros.roseus") (level *rosinfo* has-level)
                    (args lisp::*eustop-argument*))
  "Starts the node, after waiting for the master. An anonymous one gets the time added to its name.
ARGS are searched for remappings."
  (unless (and (stringp name) (string/= name ""))
    (error type-error "ros::roseus wants the node's name as a string, got ~s" name))
  (cond ((node-phase) (ros-warn "this program already is the node ~a" (get-name)))
        (t (if has-level (set-logger-level logger level))
           (start-node name anonymous (assignments args))
           (if (eq args lisp::*eustop-argument*) (mark-as-taken args))))
  t)
