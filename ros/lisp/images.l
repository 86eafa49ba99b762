;;; Between images and cameras, and the messages of sensor_msgs.

(in-package "ROS")

(announce '(image->sensor_msgs/image sensor_msgs/image->image))

(defun copy-pixels (bytes width height row-step pixel-step channels)
  "A string of the bytes that CHANNELS number in each pixel, with no gaps between the rows."
  (when (< (length bytes) (+ (* row-step (1- height)) (* width pixel-step)))
    (error value-error "an image of ~d x ~d has only ~d bytes" width height (length bytes)))
  (let ((copy (make-string (* width height (length channels)))) (next -1))
    (dotimes (y height copy)
      (dotimes (x width)
        (let ((start (+ (* y row-step) (* x pixel-step))))
          (dolist (channel channels)
            (setf (aref copy (incf next)) (aref bytes (+ start channel)))))))))

(defun image->sensor_msgs/image (picture &key header (seq 0) stamp (frame_id ""))
  "The Image of a colour image in bgr8, or of a grey one in mono8."
  (let* ((width (send picture :width))
         (height (send picture :height))
         (depth (send picture :byte-depth))
         (channels (case depth
                     (1 '(0))
                     ((3 4) '(2 1 0))
                     (t (error value-error "an Image cannot be made of ~d bytes a pixel" depth)))))
    (make-message "sensor_msgs/Image"
                  :header (or header (make-message "std_msgs/Header" :seq seq :frame_id frame_id
                                                   :stamp (or stamp (time-of (clock)))))
                  :width width :height height :step (* width (length channels))
                  :encoding (if (= depth 1) "mono8" "bgr8")
                  :data (copy-pixels (send picture :entity) width height (* width depth) depth channels))))

(defun sensor_msgs/image->image (packed)
  "The image of an Image in bgr8, rgb8, bgra8, rgba8 or mono8."
  (destructuring-bind (depth . channels)
      (or (cdr (assoc (send packed :encoding)
                      '(("rgb8" 3 0 1 2) ("bgr8" 3 2 1 0) ("rgba8" 4 0 1 2) ("bgra8" 4 2 1 0) ("mono8" 1 0))
                      :test #'string=))
          (error value-error "an Image in ~s cannot be converted" (send packed :encoding)))
    (let ((width (send packed :width)) (height (send packed :height)))
      (instance (if (= depth 1) image::grayscale-image image::color-image24) :init width height
                (copy-pixels (send packed :data) width height (max (send packed :step) (* width depth))
                             depth channels)))))

(defun user::make-camera-from-ros-camera-info-aux (width height projection place &rest options)
  "An irteus camera at coordinates, from the twelve numbers of a CameraInfo's matrix P."
  (let ((fx (elt projection 0)) (fy (elt projection 5)))
    (apply #'user::make-camera-from-param :pwidth width :pheight height :fx fx :fy fy
           :cx (elt projection 2) :cy (elt projection 6)
           :tx (* 1000.0 (/ (elt projection 3) fx)) :ty (* 1000.0 (/ (elt projection 7) fy))
           :parent-coords place options)))

(defun user::make-camera-from-ros-camera-info (info &key (base-frame "base_footprint"))
  "An irteus camera from a CameraInfo, where *tfl* has its frame in the base frame, or else at the
origin."
  (let* ((frame (send info :header :frame_id))
         (listener (and (boundp 'user::*tfl*) (symbol-value 'user::*tfl*)))
         (place (and listener (send listener :wait-for-transform base-frame frame (time) 1)
                     (send listener :lookup-transform base-frame frame (time)))))
    (user::make-camera-from-ros-camera-info-aux (send info :width) (send info :height) (send info :p)
                                                (or place (make-cascoords)) :name frame)))
