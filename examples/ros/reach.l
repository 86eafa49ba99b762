#!/usr/bin/env roseus
;;; A node that reaches for each pose on /target with the right arm of irteus's sample robot, and
;;; publishes the robot's joints on /joint_states and the poses of its links on /tf. Try:
;;;
;;;     rostopic pub -1 /target geometry_msgs/PoseStamped \
;;;         '{header: {frame_id: world}, pose: {position: {x: 0.35, y: -0.2, z: 0.05}}}'
;;;     rostopic echo /joint_states

(load "irteus/demo/sample-robot-model.l")

(ros::roseus "reach" :anonymous nil)

(defvar *robot* (instance sample-robot :init))
(defvar *listener* (instance ros::transform-listener :init))
(defvar *broadcaster* (instance ros::transform-broadcaster :init))

(defun ros-name (thing)
  "irteus's names, such as :rarm-elbow-p, are spelled with underscores in ROS."
  (substitute #\_ #\- (string-downcase (string (send thing :name)))))

(defun reach (target)
  "Moves the hand to the position of a PoseStamped in any frame. If it cannot, the arm stays."
  (let ((goal (send *listener* :transform-pose "world" target)))
    (when (and goal (not (send *robot* :rarm :inverse-kinematics goal
                               :rotation-axis nil :warnp nil :dump-command nil)))
      (ros::ros-warn "~a is out of reach" (send goal :worldpos)))))

(defun publish-state (event)
  (let ((now (ros::time-now)) (joints (send *robot* :joint-list)))
    (ros::publish "joint_states"
                  (instance sensor_msgs::JointState :init
                            :header (instance std_msgs::Header :init :stamp now)
                            :name (mapcar #'ros-name joints)
                            :position (mapcar #'deg2rad (send-all joints :joint-angle))))
    (dolist (link (send *robot* :links))
      (send *broadcaster* :send-transform link "world" (ros-name link) now))
    (send *broadcaster* :send-transform (send *robot* :rarm :end-coords) "world" "hand" now)))

(send *robot* :reset-pose)
(ros::advertise "joint_states" sensor_msgs::JointState 10)
(ros::subscribe "target" geometry_msgs::PoseStamped #'reach)
(ros::create-timer 0.05 #'publish-state)
(ros::spin)
