;;; tf: the store of frames, its listener, the broadcaster, and the client of a buffer server.

(in-package "ROS")

(announce '(transformer transform-listener transform-broadcaster buffer-client))

(defun stamp-parts (moment)
  (cond ((derivedp moment time) (send moment :sec-nsec))
        ((integer-vector-p moment) moment)
        (t (error type-error "tf wants a ros::time, got ~s" moment))))

(defun placed (pose name)
  (make-cascoords :pos (scale 1000.0 (subseq pose 0 3)) :name name
                  :rot (rotation-of (aref pose 3) (aref pose 4) (aref pose 5) (aref pose 6))))

(defun bare-frame (frame)
  (if (starts-with-p "/" frame) (subseq frame 1) frame))

(defun look-up-via (store target target-time source source-time fixed)
  "The two halves of the way as look-up gives them, or the string that tells why one is missing."
  (let ((halves (list (look-up store target fixed (stamp-parts target-time))
                      (look-up store fixed source (stamp-parts source-time)))))
    (or (find-if #'stringp halves) halves)))

(defun found-or-log (found target source &optional (level *roserror*))
  (if (stringp found)
      (not (log-formatted level "cannot transform from ~a to ~a: ~a" (list source target found)))
    found))

(defun await-transform (attempt target source seconds poll)
  (let ((found nil))
    (flet ((succeeds-p () (consp (setq found (funcall attempt)))))
      (if (node-phase) (wait-until #'succeeds-p seconds :poll poll) (succeeds-p)))
    (and (found-or-log found target source *roswarn*) t)))

(defun eustf-lookup-transform (store target source stamp)
  "What programs call, with the slot cobject, where they have no use for coordinates."
  (car (found-or-log (look-up store target source stamp) target source)))

(defclass transformer :super object :slots (cobject))

(defmethod transformer
  (:init (&optional (interpolate t) (cache-seconds 10.0))
    (setq cobject (make-store (nanoseconds cache-seconds) interpolate))
    self)
  (:set-transform (place &optional authority)
    "Stores the local pose of a tf-cascaded-coords."
    (let ((refusal (store-transform cobject (send place :frame-id) (send place :child-frame-id)
                                    (stamp-parts (send place :stamp))
                                    (concatenate float-vector (scale 0.001 (send place :pos))
                                                 (quaternion-of (send place :rot))))))
      (not (and refusal (ros-error "~a" refusal)))))
  (:lookup-transform (target source moment)
    "The source's pose in the target, or nil. The time 0 is the latest that both have."
    (let ((pose (eustf-lookup-transform cobject target source (stamp-parts moment))))
      (and pose (placed pose target))))
  (:can-transform (target source moment)
    "Whether :lookup-transform would succeed."
    (consp (found-or-log (look-up cobject target source (stamp-parts moment)) target source *rosdebug*)))
  (:wait-for-transform (target source moment timeout &optional (poll 0.01))
    "Waits until :can-transform, and runs no callback. Gives nil after the timeout."
    (await-transform #'(lambda () (look-up cobject target source (stamp-parts moment)))
                     target source timeout poll))
  (:lookup-transform-full (target target-time source source-time fixed)
    "As :lookup-transform between two times, over which the fixed frame has not moved."
    (let ((halves (found-or-log (look-up-via cobject target target-time source source-time fixed)
                                target source)))
      (when halves
        (let ((result (placed (caar halves) target)))
          (send result :transform (placed (caadr halves) fixed))
          (send result :worldcoords)
          result))))
  (:can-transform-full (target target-time source source-time fixed)
    "Whether :lookup-transform-full would succeed."
    (consp (look-up-via cobject target target-time source source-time fixed)))
  (:wait-for-transform-full (target target-time source source-time fixed timeout &optional (poll 0.01))
    "Waits until :can-transform-full."
    (await-transform #'(lambda () (look-up-via cobject target target-time source source-time fixed))
                     target source timeout poll))
  (:get-latest-common-time (a b)
    "The latest time at which two frames are connected, or nil."
    (cdr (found-or-log (look-up cobject a b #i(0 0)) a b)))
  (:frame-exists (frame)
    "Whether any transform has named it."
    (consp (assoc (bare-frame frame) (list-frames cobject #i(0 0)) :test #'string=)))
  (:get-parent (frame moment)
    "The name of its parent at a time, or nil."
    (cdr (assoc (bare-frame frame) (list-frames cobject (stamp-parts moment)) :test #'string=)))
  (:get-frame-strings () "The names of all frames." (mapcar #'car (list-frames cobject #i(0 0))))
  (:all-frames-as-string ()
    "A line for each frame that has a parent."
    (with-output-to-string (out)
      (dolist (entry (list-frames cobject #i(0 0)))
        (if (cdr entry) (format out "Frame ~a exists with parent ~a.~%" (car entry) (cdr entry))))))
  (:clear () "Forgets all transforms but the static ones." (clear-store cobject))
  (:set-extrapolation-limit (seconds) "Has no effect: nothing is extrapolated." t))

(defclass transform-listener :super transformer)

(defmethod transform-listener
  (:init (&optional (cache-seconds 10.0) own-thread)
    "It follows /tf and /tf_static in the background."
    (need-node "transform-listener")
    (let ((class (type-class "tf2_msgs/TFMessage")))
      (flet ((topic (name) (describe-type "tf" (resolved name) class)))
        (setq cobject (make-store (nanoseconds cache-seconds) t class (topic "/tf") (topic "/tf_static")))))
    (await-registration)
    self)
  (:dispose () "Stops listening, as collecting it does." (stop-listening cobject))
  (:transform-pose (target stamped)
    "The cascaded-coords that a PoseStamped has in the target, or nil."
    (let ((result (send self :lookup-transform target (send stamped :header :frame_id)
                        (send stamped :header :stamp))))
      (when result
        (send result :transform (tf-pose->coords (send stamped :pose)))
        (send result :worldcoords)
        result))))

(defclass transform-broadcaster :super object)

(defmethod transform-broadcaster
  (:init ()
    (need-node "transform-broadcaster")
    (add-publication "tf" (resolved "/tf") (type-class "tf2_msgs/TFMessage") 100 nil)
    self)
  (:send-transform (place parent child &optional moment)
    "Publishes the world pose of coordinates as that of the child in the parent."
    (let ((stamped (coords->tf-transform-stamped place parent child)))
      (if moment (send (send stamped :header :stamp) :sec-nsec (stamp-parts moment)))
      (publish "/tf" (make-message "tf2_msgs/TFMessage" :transforms (list stamped))))))

(defclass buffer-client :super object :slots (_client _padding _lock))

(defmethod buffer-client
  (:init (&key (namespace "tf2_buffer_server") check-frequency (timeout-padding 2.0))
    "It asks a tf2 buffer server, and needs no spinning."
    (need-node "buffer-client")
    (setq _client (instance simple-action-client :init namespace (type-class "tf2_msgs/LookupTransformAction")
                            :groupname (list :buffer-client (new-id)))
          _padding timeout-padding
          _lock (sys:make-mutex-lock))
    self)
  (:wait-for-server (&optional (timeout 5.0))
    "Gives nil after the timeout, unless that is nil."
    (send _client :wait-for-server timeout))
  (:ask (target source moment timeout)
    ;; Gives a list of the TransformStamped, or a string that tells why there is none.
    (sys:mutex _lock
      (send _client :send-goal
            (make-message "tf2_msgs/LookupTransformGoal" :target_frame (bare-frame target)
                          :source_frame (bare-frame source) :source_time moment :timeout (time timeout)))
      (let* ((answered (send _client :wait-for-result :timeout (max (+ timeout _padding) 1e-3)))
             (result (send _client :get-result)))
        (cond ((not answered) (send _client :cancel-goal) "the buffer server has not answered")
              ((/= (send result :error :error) 0) (send result :error :error_string))
              (t (list (send result :transform)))))))
  (:lookup-transform (target source moment &optional (timeout 0.0))
    "The source's pose in the target, or nil."
    (let ((found (found-or-log (send self :ask target source moment timeout) target source)))
      (when found
        (let ((motion (tf-transform->coords (car found))))
          (make-cascoords :pos (send motion :pos) :rot (send motion :rot) :name target)))))
  (:can-transform (target source moment &optional (timeout 0.0))
    "Whether :lookup-transform succeeds."
    (consp (send self :ask target source moment timeout)))
  (:wait-for-transform (target source moment timeout &optional (each-try 0.05))
    "Waits until :can-transform. Gives nil after the timeout."
    (await-transform #'(lambda ()
                         (let ((found (send self :ask target source moment each-try)))
                           (if (stringp found) (unix:usleep 10000))
                           found))
                     target source timeout each-try)))
