;;; Viewports: clipping in device coordinates, and the way from there to a surface's own units.

(in-package "GEOMETRY")

(defun padded-point (point size)
  "POINT as a float-vector of SIZE elements: z is 0 if it is missing, and w is 1."
  (replace (subseq (float-vector 0 0 0 1) 0 size) point))

(defun homo-viewport-clip (from to)
  "The list of the homogeneous ends of the part of a line that is in sight, or nil if none is."
  (let ((from (padded-point from 4))
        (to (padded-point to 4))
        (enter 0.0)
        (leave 1.0))
    (dolist (side '((1 0 0 1) (-1 0 0 1) (0 1 0 1) (0 -1 0 1) (0 0 1 0) (0 0 -1 1)))
      (let* ((inward (apply #'float-vector side))
             (first (v. inward from))
             (last (v. inward to)))
        (cond ((and (< first 0) (< last 0)) (setq enter 2.0))
              ((< first 0) (setq enter (max enter (/ first (- first last)))))
              ((< last 0) (setq leave (min leave (/ first (- first last))))))))
    (when (<= enter leave)
      (list (midpoint enter from to) (midpoint leave from to)))))

;;; The diagonal of rot holds half the width and half the height, and pos the centre.
(defclass viewport :super coordinates)

(defmethod viewport
  (:xcenter (&optional x) (if x (setf (aref pos 0) x) (aref pos 0)))
  (:ycenter (&optional y) (if y (setf (aref pos 1) y) (aref pos 1)))
  (:center (&optional x y)
    "Takes two numbers or a float-vector."
    (cond ((vectorp x) (send self :center (aref x 0) (aref x 1)))
          (x (send self :xcenter x)
             (send self :ycenter y))
          (t (subseq pos 0 2))))
  (:width (&optional width)
    (when width
      (setf (aref rot 0 0) (/ width 2.0)))
    (or width (* 2 (aref rot 0 0))))
  (:height (&optional height)
    "Negative for a surface whose y grows downward."
    (when height
      (setf (aref rot 1 1) (/ height 2.0)))
    (or height (* 2 (aref rot 1 1))))
  (:size (&optional width (height width))
    "Takes one number, two numbers or a float-vector."
    (cond ((vectorp width) (send self :size (aref width 0) (aref width 1)))
          (width (send self :width width)
                 (/ (send self :height height) 2.0))
          (t (float-vector (send self :width) (send self :height)))))
  (:screen-point-to-ndc (point)
    (float-vector (/ (- (aref point 0) (aref pos 0)) (aref rot 0 0))
                  (/ (- (aref point 1) (aref pos 1)) (aref rot 1 1))
                  (aref (padded-point point 3) 2)))
  (:ndc-width-to-screen (width) (* width (abs (aref rot 0 0))))
  (:ndc-height-to-screen (height) (* height (abs (aref rot 1 1))))
  (:ndc-point-to-screen (point) (point-out-of self (homo2normal (padded-point point 4))))
  (:ndc-line-to-screen (from to &optional (clip t))
    "The list of a line's two ends on the surface, or nil if it is out of sight."
    (mapcar #'(lambda (end) (subseq (send self :ndc-point-to-screen end) 0 2))
            (if clip (homo-viewport-clip from to) (list from to))))
  (:resize (&key xcenter ycenter size (width size) (height size) &allow-other-keys)
    (send self :xcenter xcenter)
    (send self :ycenter ycenter)
    (send self :width width)
    (send self :height height)
    self)
  (:init (&key (xcenter 100) (ycenter 100) (size 200) (width size) (height size) &allow-other-keys)
    (send-super :init)
    (send self :resize :xcenter xcenter :ycenter ycenter :width width :height height)))
