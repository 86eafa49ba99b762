#!/usr/bin/env roseus
;;; Logs each line that comes on /chatter.

(ros::roseus "listener")
(ros::subscribe "chatter" std_msgs::String
                #'(lambda (message) (ros::ros-info "heard ~a" (send message :data))))
(ros::spin)
