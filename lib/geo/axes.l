;;; Axes that can hang from any coordinates and be drawn.

(in-package "GEOMETRY")

(defclass coordinates-axes :super cascaded-coords :slots (size model-points points lines))

(defmethod coordinates-axes
  (:update ()
    (mapc #'(lambda (point model) (replace point (point-out-of worldcoords model)))
          points model-points)
    self)
  (:magnify (factor)
    (dolist (model model-points)
      (scale factor model model))
    (send self :changed)
    (send self :worldcoords)
    self)
  (:drawners ()
    (send self :worldcoords)
    lines)
  (:init (&optional (length 1.0) &rest options)
    "Takes the length of the axes, and then the keywords of make-cascoords."
    (setq size length
          model-points (mapcar #'(lambda (point) (scale length (apply #'float-vector point)))
                               '((0 0 0) (1 0 0) (0 1 0) (0 0 1) (0.2 0 0.8) (0 0.2 0.8)))
          points (mapcar #'copy-seq model-points)
          lines (mapcar #'(lambda (from to) (make-line (nth from points) (nth to points)))
                        '(3 3 0 0 0) '(5 4 3 2 1)))
    (send-super* :init options)
    (send self :worldcoords)
    self))
