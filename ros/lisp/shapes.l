;;; Cubes, cylinders and spheres, to and from SolidPrimitives and from markers.

(in-package "ROS")

(defun solid-type (thing)
  ":cube, :cylinder or :sphere for a body that was made as one, or nil."
  (and (derivedp thing body) (send thing :primitive-body-p)
       (if (assq :sphere (send thing :csg)) :sphere (find (car (send thing :body-type)) '(:cube :cylinder)))))

(defun measure-solid (type solid)
  "A list of the coordinates of its centre in the world, and its three full sizes."
  (let* ((place (send solid :copy-worldcoords))
         (points (mapcar #'(lambda (point) (send place :inverse-transform-vector point))
                         (send solid :vertices)))
         (centre (vector-mean points))
         (size (v- (reduce #'vmax points) (reduce #'vmin points))))
    (flet ((diameter (axes)
             (* 2 (reduce #'max (mapcar #'(lambda (point) (norm (subseq (v- point centre) 0 axes))) points)))))
      (case type
        (:cylinder (fill size (diameter 2) :end 2))
        (:sphere (fill size (diameter 3)))))
    (send place :translate centre)
    (list place size)))

(defun make-solid (type size centre)
  (let ((solid (case type
                 (:cube (make-cube (elt size 0) (elt size 1) (elt size 2)))
                 (:cylinder (make-cylinder (/ (elt size 0) 2.0) (elt size 2)))
                 (:sphere (geo::make-sphere (/ (elt size 0) 2.0))))))
    (send solid :newcoords (send centre :copy-worldcoords))
    (if (eq type :cylinder) (send solid :translate (float-vector 0 0 (/ (elt size 2) -2.0))))
    (send solid :worldcoords)
    solid))

;;; Markers

(defun marked-solid (type marker &optional (offset #f(0 0 0)))
  (let ((centre (tf-pose->coords (send marker :pose))) (color (send marker :color)))
    (send centre :translate offset)
    (let ((solid (make-solid type (tf-point->pos (send marker :scale)) centre)))
      (setf (get solid :face-color) (float-vector (send color :r) (send color :g) (send color :b)))
      solid)))

(defun user::marker-msg->shape/cube (marker) "The body of a cube's Marker." (marked-solid :cube marker))
(defun user::marker-msg->shape/sphere (marker) "The body of a sphere's Marker." (marked-solid :sphere marker))

(defun user::marker-msg->shape/cylinder (marker)
  "The body of a cylinder's Marker."
  (marked-solid :cylinder marker))

(defun user::marker-msg->shape/cube-list (marker)
  "A list of the cubes of a Marker."
  (mapcar #'(lambda (point) (marked-solid :cube marker (tf-point->pos point))) (send marker :points)))

(defun user::marker-msg->shape (marker)
  "The body of a Marker, or a list of them for a list of cubes. Logs an error for other types."
  (let ((type (and (>= (send marker :type) 0) (nth (send marker :type) *marker-types*))))
    (case type
      ((:cube :cylinder :sphere) (marked-solid type marker))
      (:cube-list (user::marker-msg->shape/cube-list marker))
      (t (not (ros-error "a marker of type ~d is no cube, cylinder or sphere" (send marker :type)))))))

;;; SolidPrimitives

(defun primitive-message (number &rest lengths)
  (make-message "shape_msgs/SolidPrimitive" :type number
                :dimensions (scale 0.001 (coerce lengths float-vector))))

(defun user::cube->shape-msg (cube)
  "The SolidPrimitive of a cube."
  (apply #'primitive-message 1 (coerce (second (measure-solid :cube cube)) cons)))

(defun user::sphere->shape-msg (ball)
  "The SolidPrimitive of a sphere."
  (primitive-message 2 (/ (elt (second (measure-solid :sphere ball)) 0) 2)))

(defun user::cylinder->shape-msg (cylinder)
  "The SolidPrimitive of a cylinder."
  (let ((size (second (measure-solid :cylinder cylinder))))
    (primitive-message 3 (elt size 2) (/ (elt size 0) 2))))

(defun dimension (primitive index)
  (* 1000.0 (elt (send primitive :dimensions) index)))

(defun user::shape-msg->cube (primitive)
  "The cube of a SolidPrimitive."
  (make-cube (dimension primitive 0) (dimension primitive 1) (dimension primitive 2)))

(defun user::shape-msg->sphere (primitive)
  "The sphere of a SolidPrimitive."
  (geo::make-sphere (dimension primitive 0)))

(defun user::shape-msg->cylinder (primitive)
  "The cylinder of a SolidPrimitive, which stands on the origin."
  (make-cylinder (dimension primitive 1) (dimension primitive 0)))

(defun user::shape-msg->shape (primitive)
  "The body of a SolidPrimitive. Logs an error for a cone."
  (case (send primitive :type)
    (1 (user::shape-msg->cube primitive))
    (2 (user::shape-msg->sphere primitive))
    (3 (user::shape-msg->cylinder primitive))
    (t (not (ros-error "a shape of type ~d is no box, sphere or cylinder" (send primitive :type))))))
