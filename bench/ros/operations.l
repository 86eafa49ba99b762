;;; The processor time of the common operations of a node, of all its threads, in microseconds.
;;; Another process serves /bench/set.

(ros::roseus "bench")

(defun processor-seconds ()
  (let ((usage (unix:getrusage 0))) (+ (first usage) (second usage))))

(defvar *start-up* (processor-seconds))

(defun measure (function)
  "The time of one call, from half a second of them."
  (funcall function)
  (let ((start (processor-seconds)) (calls 0) (batch 1))
    (while (< (- (processor-seconds) start) 0.5)
      (dotimes (i batch) (funcall function))
      (incf calls batch)
      (setq batch (ceiling (/ calls 4.0))))
    (/ (- (processor-seconds) start) calls)))

(defun measure-message (message)
  (let ((wire (send message :serialize)))
    (list (measure #'(lambda () (send message :serialize)))
          (measure #'(lambda () (send (instance (class message) :init) :deserialize wire))))))

(defun measure-call (persistent)
  (let ((request (instance std_srvs::SetBoolRequest :init :data t)))
    (ros::wait-for-service "/bench/set" 60)
    (measure #'(lambda () (assert (send (ros::service-call "/bench/set" request persistent) :success))))))

(defun one-to (count)
  (let (numbers) (dotimes (i count numbers) (push (- count i) numbers))))

(defvar *values* (coerce (one-to 30) float-vector))

(format t "@@~{ ~0,4f~}~%"
        (mapcar #'(lambda (seconds) (* 1e6 seconds))
                (append
                 (list *start-up*)
                 (measure-message
                  (instance sensor_msgs::JointState :init
                            :name (mapcar #'(lambda (i) (format nil "joint_~d" i)) (one-to 30))
                            :position *values* :velocity *values* :effort *values*))
                 (measure-message
                  (instance geometry_msgs::PoseArray :init
                            :poses (mapcar #'(lambda (x) (ros::coords->tf-pose (make-coords :pos (float-vector x 0 0))))
                                           (one-to 1000))))
                 (measure-message
                  (instance sensor_msgs::Image :init :width 640 :height 480 :step 1920 :encoding "rgb8"
                            :data (make-string (* 640 480 3))))
                 (list (measure-call nil) (measure-call t)))))
