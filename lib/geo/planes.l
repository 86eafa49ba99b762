;;; Planes: the points x where normal . x + distance = 0.

(in-package "GEOMETRY")

(export '(plane normal plane-plist plane-normal plane-distance make-plane semi-space
          *xy-plane* *yz-plane* *zx-plane*))

(defclass plane :super propertied-object :slots (normal distance))

(defmethod plane
  (:normal () normal)
  (:id () nil)
  (:original-body () nil)
  (:plane-distance (point) "The height of POINT over the plane." (+ (v. normal point) distance))
  (:distance (point) (+ (v. normal point) distance))
  (:on-plane-p (point &optional (tolerance *parallel-threshold*))
    (eps-zero (+ (v. normal point) distance) tolerance))
  (:coplanar-point (point &optional (tolerance *coplanar-threshold*))
    (eps-zero (+ (v. normal point) distance) tolerance))
  (:coplanar-line (segment &optional (tolerance *coplanar-threshold*))
    (and (send self :coplanar-point (line-pvert segment) tolerance)
         (send self :coplanar-point (line-nvert segment) tolerance)))
  (:foot (point) "The point of the plane that is nearest to POINT."
    (v- point (scale (+ (v. normal point) distance) normal)))
  (:project (&optional (point #f(0 0 0))) (send self :foot point))
  (:intersection (from to)
    "The parameter at which the line through two points meets the plane, or :parallel."
    (let ((drop (v. normal (v- from to))))
      (if (<= (abs drop) (* 1.0e-13 (distance from to)))
          :parallel
          (/ (+ (v. normal from) distance) drop))))
  (:intersect-edge (segment)
    "The list of the parameter and the point at which a segment meets the plane, or nil."
    (let ((parameter (send self :intersection (line-pvert segment) (line-nvert segment))))
      (when (and (numberp parameter) (= parameter parameter) (<= 0.0 parameter 1.0))
        (list parameter (send segment :point parameter)))))
  (:separation (mine others)
    "If the plane parts two lists of points, its normal turned towards MINE."
    (flet ((on-side-p (sign points)
             (every #'(lambda (point) (eps>= (* sign (+ (v. normal point) distance)) 0.0)) points)))
      (cond ((and (on-side-p 1 mine) (on-side-p -1 others)) normal)
            ((and (on-side-p -1 mine) (on-side-p 1 others)) (v- normal)))))
  (:brightness (light) (+ 1.0 (* 0.5 (v. normal light))))
  (:box (&optional tolerance) (box-about-origin 1.0e30))
  (:init (unit-normal point)
    (setq normal unit-normal
          distance (- 0.0 (v. unit-normal point)))
    self))

(defun make-plane (&key (normal #f(0 0 1)) (point #f(0 0 0)) distance)
  "The plane across NORMAL through POINT, or else with the origin at DISTANCE in front of it."
  (let ((made (instance plane :init (normalize-vector normal) point)))
    (when distance
      (setf (plane-distance made) (float distance)))
    made))

(defconstant *xy-plane* (make-instance plane :normal #f(0 0 1) :distance 0.0))
(defconstant *yz-plane* (make-instance plane :normal #f(1 0 0) :distance 0.0))
(defconstant *zx-plane* (make-instance plane :normal #f(0 1 0) :distance 0.0))

;;; All that lies behind a plane. It answers as a body of one endless face.

(defclass semi-space :super plane)

(defmethod semi-space
  (:faces () (list self))
  (:edges () nil)
  (:insidep (point) (if (< (send self :plane-distance point) 0.0) :inside :outside))
  (:on-edge (point &optional tolerance) nil)
  (:primitive-face (&optional face) self)
  (:body (&optional body) nil)
  (:id (&optional id) nil))
