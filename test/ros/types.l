;;; Definitions, the classes that are made of them, and their encoding.

(defun write-file (path &rest lines)
  (unix:system (format nil "mkdir -p ~a" (directory-namestring path)))
  (with-open-file (out path :direction :output) (format out "~{~a~%~}" lines)))

(defun write-package (name &rest elements)
  (write-file (format nil "space/src/~a/package.xml" name)
              (format nil "<package><name>~a</name>~{~a~}</package>" name elements)))

(defun errors-logged (function)
  (with-output-to-string (out) (let ((*error-output* out)) (funcall function))))

(defun bytes (message) (coerce (send message :serialize) cons))
(defun again (message) (send (instance (class message) :init) :deserialize (send message :serialize)))

(write-package "app" "<exec_depend>arm_msgs</exec_depend><depend>libboost-dev</depend>")
(write-package "arm_msgs" "<depend>nav_msgs</depend><export><app model='${prefix}/arm.l'/></export>")
(write-file "space/src/arm_msgs/action/Grip.action" "float64 width" "---" "bool held" "---" "Wide seen")
(write-file "space/src/arm_msgs/msg/Wide.msg" "uint64 MOST=18446744073709551615 # all bits" "bool YES=True"
            "string SIGN=a # b = c" "uint64 one" "uint64[] many" "duration span" "time moment"
            "std_msgs/Empty[] nothing")
(write-file "space/devel/share/arm_msgs/msg/Built.msg" "int8 level")
(write-file "space/devel/.catkin" (format nil "~a/space/src" (pwd)))
(write-package "bad_msgs")
(write-file "space/src/bad_msgs/msg/Good.msg" "int8 level")
(write-file "space/src/bad_msgs/msg/Spelt.msg" "# fine" "int8 no-dashes")
(write-file "space/src/bad_msgs/msg/Missing.msg" "int8 a" "absent_msgs/Thing b")
(write-file "space/src/bad_msgs/msg/Ring.msg" "Ring[] rings")
(write-file "space/src/bad_msgs/msg/Large.msg" "int8 TOO=128")
(write-file "space/src/bad_msgs/srv/Late.srv" "int8 a" "---" "int8[ b")
(write-file "space/src/bad_msgs/action/Short.action" "int8 a" "---")
(unix:putenv (format nil "CMAKE_PREFIX_PATH=~a/space/devel" (pwd)))
(ros::load-ros-manifest "app")

(test "a manifest brings the types of all that a package needs"
  (check (ros::rospack-depends "app") '("nav_msgs" "arm_msgs"))
  (check (get nav_msgs::Path :datatype-) "nav_msgs/Path")
  (check (get arm_msgs::Built :datatype-) "arm_msgs/Built"))

(test "an action needs no build step"
  (check (send (instance arm_msgs::GripAction :init) :action_feedback :feedback :seen :one) 0)
  (check (send (instance arm_msgs::GripActionGoal :init) :goal :width) 0.0))

(test "exported attributes are found"
  (check (ros::rospack-plugins "app" "model")
         (list (cons "arm_msgs" (format nil "~a/space/src/arm_msgs/arm.l" (pwd))))))

(test "constants have their Lisp values"
  (check (list arm_msgs::Wide::*most* arm_msgs::Wide::*yes* arm_msgs::Wide::*sign*)
         (list (1- (expt 2 64)) t "a # b = c")))

(test "the largest integers, negative durations and times after 2038 come back"
  (let* ((most (1- (expt 2 64)))
         (wide (again (instance arm_msgs::Wide :init :one most :many (list 1 most) :span (ros::time -0.25)
                                :moment (ros::time 4000000000)))))
    (check (list (send wide :one) (coerce (send wide :many) cons)) (list most (list 1 most)))
    (check (list (send wide :span :to-sec) (send wide :moment :sec)) '(-0.25 4000000000))))

(test "a bad definition is logged with its place, and the others are defined"
  (let ((log (errors-logged #'(lambda () (ros::load-ros-package "bad_msgs")))))
    (dolist (part '("Spelt.msg:2: \"no-dashes\"" "Missing.msg:2: there is no message type absent_msgs/Thing"
                    "Ring.msg:1: bad_msgs/Ring holds itself" "Large.msg:1: \"128\"" "Late.srv:3:"
                    "Short.action: it should have 3 parts"))
      (check (and (search part log) part) part)))
  (check (boundp (intern "GOOD" "BAD_MSGS")) t))

(test "an unknown package is an error, or is logged"
  (check-error (ros::roseus-add-msgs "absent_msgs") name-error "absent_msgs")
  (check-error (load "package://absent_msgs/a.l") io-error "absent_msgs")
  (check (null (search "absent_msgs" (errors-logged #'(lambda () (ros::load-ros-manifest "absent_msgs"))))) nil))

(test "roseus's own files and types are there without roseus"
  (check (load "package://roseus/euslisp/actionlib.l") t)
  (check (errors-logged #'(lambda () (ros::load-ros-manifest "roseus"))) "")
  ;; The checksum of the same fields in rospy_tutorials.
  (check (get (symbol-value (intern "ADDTWOINTS" "ROSEUS")) :md5sum-) "6a2e34150c00229791cc89ff309fff21"))

(test "a wrong value names its type and field"
  (flet ((encoded (message &rest change) (send* message change) (send message :serialize)))
    (check-error (encoded (instance std_msgs::Int8 :init) :data 1.5) type-error "std_msgs/Int8 wants an integer as its data")
    (check-error (encoded (instance std_msgs::Int8 :init) :data 256) value-error "does not fit the data")
    (check-error (encoded (instance sensor_msgs::CameraInfo :init) :k '(1 2)) error "9 elements in its K")
    (check-error (encoded (instance sensor_msgs::JointState :init) :name "hip") type-error "name")
    (check-error (encoded (instance geometry_msgs::Pose :init) :position (ros::identity-quaternion))
                 type-error "geometry_msgs/Point as its position")
    (check-error (instance std_msgs::Int8 :init :date 1) argument-error "has no field :date")))

(test "any sequence will do for an array, and any type of the same checksum for a message"
  (check (bytes (instance std_msgs::UInt8MultiArray :init :data '(1 255))) '(0 0 0 0 0 0 0 0 2 0 0 0 1 255))
  (check (send (again (instance geometry_msgs::Twist :init :linear (ros::pos->tf-point #f(0 500 0)))) :linear :y)
         0.5))

(test "bytes that are cut short, or count too much, are an error"
  (let ((whole (send (instance sensor_msgs::JointState :init :name '("hip") :position #f(1)) :serialize)))
    (dotimes (length (length whole))
      (check-error (send (instance sensor_msgs::JointState :init) :deserialize (subseq whole 0 length))
                   value-error "end before its")))
  (let ((whole (send (instance arm_msgs::Wide :init) :serialize)))
    (fill whole 255 :start (- (length whole) 4))
    (check-error (send (instance arm_msgs::Wide :init) :deserialize whole) value-error "nothing")))

(test "messages print field by field"
  (check (with-output-to-string (*standard-output*)
           (print-ros-msg (instance sensor_msgs::JoyFeedbackArray :init
                                    :array (list (instance sensor_msgs::JoyFeedback :init :id 3)))))
         (format nil "~{~a~%~}" '(":array -- sensor_msgs::joyfeedback" "  :type" "  0" "  :id" "  3"
                                  "  :intensity" "  0.0"))))

(test "an image keeps messages and their classes"
  (setq *kept* (instance arm_msgs::Built :init :level 7))
  (sys:save "kept.img")
  (check (read-line (piped-fork (unix:getenv "NEREUS") "--image" "kept.img"
                                "(print (list (send *kept* :level) (coerce (send *kept* :serialize) cons)))"))
         "(7 (7))"))
