;;; What a program finds in place when it asks for ROS.

(in-package "ROS")

(announce '(roseus-sigint-handler roseus-repo-version))

(defvar roseus-repo-version (list "1.7.5") "The release of roseus whose interface this is.")

(defun roseus-sigint-handler (signal code)
  "Logs a warning and exits with 1."
  (ros-warn "~a ends on signal ~d" (get-name) signal)
  (exit 1))

(defun exit-on-error (code text form &optional detail)
  (let ((frame (find-if #'(lambda (frame) (and (consp frame) (second frame))) (sys:backtrace)))
        (words (remove "" (remove nil (list text detail)) :test #'equal)))
    (ros-fatal "~@[~{~a:~a~}: ~]~{~a~^ ~}~@[ in ~a~]" (cdr frame) words
               (and form (subseq (prin1-to-string form) 0 200))))
  (exit 1))

(defun prepare-for-roslaunch ()
  "Nobody is there to answer a prompt."
  (lisp::install-error-handler 'exit-on-error)
  (dolist (signal (list unix::sigint unix::sighup))
    (unix:signal signal 'roseus-sigint-handler))
  (eval '(defmacro user::do-until-key (&rest forms) `(while (or (null (node-phase)) (ok)) ,@forms)))
  (eval '(defun y-or-n-p (&rest question) t)))

(defun start-client ()
  (dolist (package *preloaded-packages*)
    (if (find-ros-package package nil) (define-package-types package)))
  (unless (find-ros-package "std_msgs" nil)
    (ros-warn "the standard messages are missing: install ros-std-msgs, or set ROS_PACKAGE_PATH"))
  (pushnew :ros *features*)
  (mapc #'provide lisp::*roseus-modules*)
  (when (assoc "__log" (assignments lisp::*eustop-argument*) :test #'string=)
    (prepare-for-roslaunch)))
