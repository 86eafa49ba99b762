;;; A true sphere, which has no faces.

(in-package "GEOMETRY")

(defclass sphere :super cascaded-coords :slots (radius))

(defmethod sphere
  (:radius (&optional new-radius) (if new-radius (setq radius new-radius) radius))
  (:volume () (* (/ 4.0 3.0) pi radius radius radius))
  (:inner (point) (< (distance point (send self :worldpos)) radius))
  (:closest-point (point)
    (let ((center (send self :worldpos)))
      (v+ center (scale radius (direction-vector center point)))))
  (:intersect-line (from to)
    "The points where the line through FROM and TO leaves and enters the sphere, or nil."
    (let* ((center (send self :worldpos))
           (foot (midpoint (parameter-along from to center) from to))
           (square (- (n^2 radius) (distance2 foot center))))
      (when (>= square 0.0)
        (let ((half (scale (sqrt square) (direction-vector from to))))
          (list (v+ foot half) (v- foot half))))))
  (:intersect-with-body (solid)
    "Whether the ball and a body share a point."
    (<= (car (body-clearance solid (send self :worldpos))) radius))
  (:init (&rest options &key ((:radius size) 1.0) center &allow-other-keys)
    (send-super* :init (if center (list* :pos (copy-seq center) options) options))
    (setq radius size)
    self))
