;;; Boxes along the axes, in any dimension.

(in-package "GEOMETRY")

(export '(bounding-box surrounding-box bounding-box-minpoint bounding-box-maxpoint make-bounding-box
          make-big-bounding-box bounding-box-union bounding-box-intersection))

(defclass bounding-box :slots (minpoint maxpoint))

(defparameter surrounding-box bounding-box)

(defun filled-like (vector number)
  (fill (copy-seq vector) (float number)))

(defmethod bounding-box
  (:box (&optional tolerance) self)
  (:minpoint () minpoint)
  (:maxpoint () maxpoint)
  (:center () (midpoint 0.5 minpoint maxpoint))
  (:diagonal () (v- maxpoint minpoint))
  (:volume () (reduce #'* (coerce (v- maxpoint minpoint) cons)))
  (:inner (point)
    "Whether POINT is in the box or on it."
    (and (v< minpoint point) (v< point maxpoint)))
  (:intersection-p (other)
    (and (v< minpoint (send other :maxpoint)) (v< (send other :minpoint) maxpoint)))
  (:intersection (other &optional tolerance)
    "The common part once both are grown by the length TOLERANCE, or nil."
    (let* ((margin (filled-like minpoint (or tolerance 0.0)))
           (low (v- (vmax minpoint (send other :minpoint)) margin))
           (high (v+ (vmin maxpoint (send other :maxpoint)) margin)))
      (when (v< low high)
        (instance bounding-box :init2 low high))))
  (:union (other &optional tolerance)
    (instance bounding-box :init2
              (vmin minpoint (send other :minpoint)) (vmax maxpoint (send other :maxpoint))
              tolerance))
  (:grow (rate &optional absolute)
    "Moves each side out by RATE times the box's size, or by the length RATE if ABSOLUTE."
    (let ((margin (if absolute (filled-like minpoint rate) (scale rate (v- maxpoint minpoint)))))
      (setq minpoint (v- minpoint margin)
            maxpoint (v+ maxpoint margin))
      self))
  (:extream-point (direction)
    "The corner that is farthest in a direction."
    (map float-vector #'(lambda (along low high) (if (> along 0) high low))
         direction minpoint maxpoint))
  (:below (other &optional (direction #f(0 0 1)))
    "Whether all of this box comes before all of OTHER along a direction."
    (< (v. direction (send self :extream-point direction))
       (v. direction (send other :extream-point (v- direction)))))
  (:corners ()
    (let ((corners nil))
      (dotimes (bits (ash 1 (length minpoint)) corners)
        (push (copy-seq minpoint) corners)
        (dotimes (axis (length minpoint))
          (when (logbitp axis bits)
            (setf (aref (car corners) axis) (aref maxpoint axis)))))))
  (:body ()
    "A prism that fills the box."
    (make-prism (mapcar #'(lambda (x y) (float-vector (aref x 0) (aref y 1) (aref minpoint 2)))
                        (list minpoint minpoint maxpoint maxpoint)
                        (list minpoint maxpoint maxpoint minpoint))
                (- (aref maxpoint 2) (aref minpoint 2))))
  (:prin1 (&optional (stream t) &rest more)
    (format stream "#<~a #X~x ~s/~s>"
            (metaclass-name (class self)) (sys:address self) minpoint maxpoint))
  (:init2 (corner opposite &optional tolerance)
    (setq minpoint (vmin corner opposite)
          maxpoint (vmax corner opposite))
    (if tolerance (send self :grow tolerance) self))
  (:init (points &optional tolerance)
    (unless (consp points)
      (error type-error "a bounding-box wants a list of one point or more, got ~s" points))
    (send self :init2 (reduce #'vmin points) (reduce #'vmax points) tolerance)))

(defun make-bounding-box (points &optional (tolerance *contact-threshold*))
  "The box around a list of points, grown at each side by TOLERANCE times its size."
  (instance bounding-box :init points tolerance))

(defun box-about-origin (reach)
  (instance bounding-box :init2 (float-vector reach reach reach)
            (v- (float-vector reach reach reach))))

(defun make-big-bounding-box ()
  "A box that holds every model."
  (send (box-about-origin 1.0e20) :grow *contact-threshold*))

(defun bounding-box-union (boxes &optional tolerance)
  "The box around a list of boxes. TOLERANCE has no effect."
  (instance bounding-box :init (append (send-all boxes :minpoint) (send-all boxes :maxpoint))))

(defun bounding-box-intersection (boxes &optional (tolerance *contact-threshold*))
  "The common part of a list of boxes, grown by the length TOLERANCE, or nil."
  (reduce #'(lambda (common box) (and common (send common :intersection box tolerance))) boxes))
