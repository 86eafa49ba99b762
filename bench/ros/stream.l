;;; One end of a stream of joint states at 1 kHz: (send-stream seconds) or (receive-stream seconds).
;;; Each prints its count, and its resident kilobytes after a tenth of the run and at the end.

(defconstant +queue-size+ 10000)

(defun resident-kilobytes ()
  (with-open-file (in "/proc/self/statm")
    (read in)
    (/ (* (read in) (unix:getpagesize)) 1024)))

(defun send-stream (seconds)
  (ros::roseus "sender")
  (ros::advertise "stream" sensor_msgs::JointState +queue-size+)
  (while (= (ros::get-num-subscribers "stream") 0) (unix:usleep 10000))
  (let* ((count (* 1000 seconds))
         (names (mapcar #'(lambda (n) (format nil "joint_~d" n)) '(1 2 3 4 5 6 7)))
         (start (unix:monotonic-time))
         early)
    (dotimes (number count)
      (ros::publish "stream"
                    (instance sensor_msgs::JointState :init
                              :header (instance std_msgs::Header :init :seq number :stamp (ros::time-now))
                              :name names :position (fill (instantiate float-vector 7) number)))
      (if (= number (/ count 10)) (setq early (resident-kilobytes)))
      (ros::duration-sleep (- (+ start (/ (1+ number) 1000.0)) (unix:monotonic-time))))
    (format t "@@ sender ~d ~d ~d~%" count early (resident-kilobytes))))

(defun receive-stream (seconds)
  "Counts only messages that come in order and hold the right numbers."
  (ros::roseus "receiver")
  (let ((count (* 1000 seconds)) (good 0) (last -1) early)
    (ros::subscribe "stream" sensor_msgs::JointState
                    #'(lambda (state)
                        (let ((number (send state :header :seq)))
                          (if (and (> number last) (= (elt (send state :position) 6) number)) (incf good))
                          (setq last number)
                          (if (and (not early) (>= number (/ count 10))) (setq early (resident-kilobytes)))
                          (if (= number (1- count)) (ros::shutdown))))
                    +queue-size+)
    (ros::create-timer (+ seconds 60) #'(lambda (event) (ros::shutdown)) :oneshot t)
    (ros::spin)
    (format t "@@ receiver ~d ~d ~d~%" good early (resident-kilobytes))))
