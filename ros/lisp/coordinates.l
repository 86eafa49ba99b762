;;; Between coordinates, in millimetres, and messages, in metres. A quaternion is #f(w x y z).

(in-package "ROS")

(announce '(pos->tf-point pos->tf-translation rot->tf-quaternion coords->tf-pose coords->tf-pose-stamped
            coords->tf-transform coords->tf-transform-stamped tf-point->pos tf-quaternion->rot
            tf-pose->coords tf-pose-stamped->coords tf-transform->coords tf-transform-stamped->coords
            tf-twist->coords tf-cascaded-coords create-quaternion-from-rpy create-identity-quaternion
            create-quaternion-msg-from-rpy identity-quaternion identity-pose identity-transform
            identity-pose-stamped identity-transform-stamped))

(defun quaternion-of (rotation)
  "The rows are those of 4 q q', so each is a multiple of q. The longest loses the least precision."
  (flet ((part (row column) (aref rotation row column)))
    (let* ((xx (part 0 0)) (yy (part 1 1)) (zz (part 2 2))
           (wx (- (part 2 1) (part 1 2))) (wy (- (part 0 2) (part 2 0))) (wz (- (part 1 0) (part 0 1)))
           (xy (+ (part 0 1) (part 1 0))) (xz (+ (part 0 2) (part 2 0))) (yz (+ (part 1 2) (part 2 1)))
           (sum (+ xx yy zz))
           (most (max sum xx yy zz)))
      (normalize-vector (cond ((= most sum) (float-vector (+ 1 sum) wx wy wz))
                              ((= most xx) (float-vector wx (- (+ 1 xx) yy zz) xy xz))
                              ((= most yy) (float-vector wy xy (- (+ 1 yy) xx zz) yz))
                              (t (float-vector wz xz yz (- (+ 1 zz) xx yy))))))))

(defun rotation-of (w x y z)
  "Any length will do. All zeros, as in a default message, are no rotation."
  (let* ((square (+ (* w w) (* x x) (* y y) (* z z)))
         (s (if (= square 0) 0.0 (/ 2.0 square)))
         (rotation (make-matrix 3 3)))
    (replace (array-entity rotation)
             (float-vector (- 1 (* s (+ (* y y) (* z z)))) (* s (- (* x y) (* w z))) (* s (+ (* x z) (* w y)))
                           (* s (+ (* x y) (* w z))) (- 1 (* s (+ (* x x) (* z z)))) (* s (- (* y z) (* w x)))
                           (* s (- (* x z) (* w y))) (* s (+ (* y z) (* w x))) (- 1 (* s (+ (* x x) (* y y))))))
    rotation))

(defun create-identity-quaternion () "#f(1 0 0 0)." (float-vector 1 0 0 0))

(defun create-quaternion-from-rpy (roll pitch yaw)
  "The float-vector of a rotation about the fixed axes x, y and z in turn."
  (quaternion-of (rpy-matrix yaw pitch roll)))

;;; To messages

(defun in-metres (type position)
  (make-message type :x (/ (elt position 0) 1000.0) :y (/ (elt position 1) 1000.0)
                :z (/ (elt position 2) 1000.0)))

(defun pos->tf-point (position) "A Point." (in-metres "geometry_msgs/Point" position))
(defun pos->tf-translation (position) "A Vector3." (in-metres "geometry_msgs/Vector3" position))

(defun rot->tf-quaternion (rotation)
  "The Quaternion of a matrix."
  (let ((parts (quaternion-of rotation)))
    (make-message "geometry_msgs/Quaternion"
                  :w (aref parts 0) :x (aref parts 1) :y (aref parts 2) :z (aref parts 3))))

(defun create-quaternion-msg-from-rpy (roll pitch yaw)
  "As create-quaternion-from-rpy, but a Quaternion."
  (rot->tf-quaternion (rpy-matrix yaw pitch roll)))

(defun header-of (frame &optional (stamp (time-now)))
  (make-message "std_msgs/Header" :stamp stamp :frame_id frame))

(defun coords->tf-pose (place)
  "The Pose of coordinates in the world."
  (make-message "geometry_msgs/Pose" :position (pos->tf-point (send place :worldpos))
                :orientation (rot->tf-quaternion (send place :worldrot))))

(defun coords->tf-pose-stamped (place frame)
  "A PoseStamped, stamped now."
  (make-message "geometry_msgs/PoseStamped" :header (header-of frame) :pose (coords->tf-pose place)))

(defun coords->tf-transform (place)
  "The Transform of coordinates in the world."
  (make-message "geometry_msgs/Transform" :translation (pos->tf-translation (send place :worldpos))
                :rotation (rot->tf-quaternion (send place :worldrot))))

(defun coords->tf-transform-stamped (place frame &optional (child ""))
  "A TransformStamped, stamped now."
  (make-message "geometry_msgs/TransformStamped" :header (header-of frame) :child_frame_id child
                :transform (coords->tf-transform place)))

(defun identity-quaternion () "A Quaternion of no rotation." (make-message "geometry_msgs/Quaternion" :w 1))
(defun identity-pose () "A Pose at the origin." (coords->tf-pose (make-coords)))
(defun identity-transform () "A Transform that moves nothing." (coords->tf-transform (make-coords)))

(defun identity-pose-stamped (&optional (header (make-message "std_msgs/Header")))
  "A PoseStamped at the origin."
  (make-message "geometry_msgs/PoseStamped" :header header :pose (identity-pose)))

(defun identity-transform-stamped (&optional (header (make-message "std_msgs/Header")))
  "A TransformStamped that moves nothing."
  (make-message "geometry_msgs/TransformStamped" :header header :transform (identity-transform)))

;;; From messages

(defclass tf-cascaded-coords :super cascaded-coords :slots (frame-id child-frame-id stamp))

(defmethod tf-cascaded-coords
  (:init (&rest options &key ((:frame-id frame) "") ((:child-frame-id child) "")
                ((:stamp moment) (integer-vector 0 0)) &allow-other-keys)
    (setq frame-id frame child-frame-id child stamp moment)
    (send-super* :init options)
    self)
  (:frame-id (&optional new) "The parent's frame." (if new (setq frame-id new) frame-id))
  (:child-frame-id (&optional new) "Its own frame." (if new (setq child-frame-id new) child-frame-id))
  (:stamp (&optional new) "An integer-vector of sec and nsec." (if new (setq stamp new) stamp)))

(defun vector-of (point)
  (float-vector (send point :x) (send point :y) (send point :z)))

(defun tf-point->pos (point)
  "The position of any message with x, y and z."
  (scale 1000.0 (vector-of point)))

(defun tf-quaternion->rot (quaternion)
  "The matrix of a Quaternion."
  (rotation-of (send quaternion :w) (send quaternion :x) (send quaternion :y) (send quaternion :z)))

(defun pose-options (pose)
  (list :pos (tf-point->pos (send pose :position)) :rot (tf-quaternion->rot (send pose :orientation))))

(defun tf-pose->coords (pose)
  "The coordinates of a Pose."
  (apply #'make-coords (pose-options pose)))

(defun tf-pose-stamped->coords (stamped)
  "The cascaded-coords of a PoseStamped, named by its frame."
  (apply #'make-cascoords :name (send stamped :header :frame_id) (pose-options (send stamped :pose))))

(defun tf-transform->coords (given)
  "The tf-cascaded-coords of a Transform or a TransformStamped."
  (let* ((is-stamped (find-method given :header)) (motion (if is-stamped (send given :transform) given)))
    (instance* tf-cascaded-coords :init :pos (tf-point->pos (send motion :translation))
               :rot (tf-quaternion->rot (send motion :rotation))
               (and is-stamped
                    (list :frame-id (send given :header :frame_id) :child-frame-id (send given :child_frame_id)
                          :stamp (copy-seq (send (send given :header :stamp) :sec-nsec)))))))

(defun tf-transform-stamped->coords (stamped)
  "The same as tf-transform->coords."
  (tf-transform->coords stamped))

(defun tf-twist->coords (twist)
  "The coordinates of a Twist, whose angular part is a rotation vector."
  (let* ((turn (vector-of (send twist :angular))) (angle (norm turn)))
    (make-coords :pos (tf-point->pos (send twist :linear))
                 :rot (if (= angle 0) (unit-matrix 3) (rotation-matrix angle (scale (/ 1 angle) turn))))))
