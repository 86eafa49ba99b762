;;; The ROS client, in the order that it loads. docs/ros.md describes it.
;;;
;;; Loading only defines things, and needs neither irteus nor a ROS package. So no file here names a
;;; message class: they ask for one by the name of its type.

(load-module "irteus") ; for the packages IMAGE and GL
(load-embedded "lib/io/ros-packages.l")

(use-package "GEOMETRY" "ROS")
(shadow '(time object) "ROS")
(import '(load-embedded starts-with-p split-text file-below find-ros-package package-manifest) "ROS")

(in-package "ROS")

(defun announce (names)
  "Marks the names that programs may use. None is exported, so that they print as in roseus."
  (dolist (name names) (putprop name t :announced)))

(defvar *lock* (sys:make-mutex-lock 1) "Held while the client's tables change, and never in a wait.")

(defmacro locked (&rest body)
  `(sys:mutex *lock* ,@body))

(load-embedded "ros/lisp/time.l")
(load-embedded "ros/lisp/log.l")
(load-embedded "ros/lisp/definitions.l")
(load-embedded "ros/lisp/messages.l")
(load-embedded "ros/lisp/packages.l")
(load-embedded "ros/lisp/names.l")
(load-embedded "ros/lisp/master.l")
(load-embedded "ros/lisp/node.l")
(load-embedded "ros/lisp/spinning.l")
(load-embedded "ros/lisp/topics.l")
(load-embedded "ros/lisp/services.l")
(load-embedded "ros/lisp/action-client.l")
(load-embedded "ros/lisp/action-server.l")
(load-embedded "ros/lisp/coordinates.l")
(load-embedded "ros/lisp/tf.l")
(load-embedded "ros/lisp/markers.l")
(load-embedded "ros/lisp/shapes.l")
(load-embedded "ros/lisp/clouds.l")
(load-embedded "ros/lisp/pcd.l")
(load-embedded "ros/lisp/images.l")
(load-embedded "ros/lisp/start.l")

;;; Otherwise a program could no longer export, from LISP or GEOMETRY, any name that these files use.
(shadow (lisp::package-symbols *package*))
