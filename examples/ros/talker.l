#!/usr/bin/env roseus
;;; Publishes a line on /chatter twice a second.

(ros::roseus "talker")
(ros::advertise "chatter" std_msgs::String 10)
(ros::rate 2)

(do ((count 1 (1+ count))) ((not (ros::ok)))
  (ros::publish "chatter" (instance std_msgs::String :init :data (format nil "hello ~d" count)))
  (ros::sleep))
