;;; Polygons in two-dimensional coordinates.

(in-package "GEOMETRY")

(defclass polygon2d :super cascaded-coords :slots (model-vertices vertices lines convexp box))

(defmethod polygon2d
  (:vertices () (cdr vertices))
  (:lines () lines)
  (:edges () "The two ends of each side." (send-all lines :vertices))
  (:drawners () lines)
  (:box () box)
  (:boxtest (other) (send box :intersection-p (send other :box)))
  (:3d (&optional (z 0.0) (kind polygon))
    "The same outline as a polygon in space."
    (instance kind :init
              :vertices (mapcar #'(lambda (point) (float-vector (aref point 0) (aref point 1) z))
                                (butlast vertices))))
  (:set-convexp ()
    (setq convexp (loop-convex-p (mapcar #'in-space vertices) #f(0 0 1))))

  (:on-edge (point &optional (tolerance *epsilon*))
    (remove-if-not #'(lambda (side) (< (send side :distance point) tolerance)) lines))
  (:insidep (point &optional (tolerance *epsilon*))
    "t, nil or :border."
    (let ((gap (loop-clearance (mapcar #'in-space vertices) #f(0 0 1) (in-space point))))
      (if (<= (abs gap) tolerance) :border (< gap 0.0))))
  (:distance-point (point) (reduce #'min (send-all lines :distance point)))
  (:distance (target)
    "The distance from the outline to a point, a line or another outline."
    (if (derivedp target polygon2d)
        (reduce #'min (mapcar #'(lambda (side) (send self :distance side)) (send target :lines)))
        (reduce #'min (send-all lines :distance target))))
  (:intersect-line (from &optional to &aux (segment (if to (make-line from to) from)))
    "For each side that a segment crosses, a list of the parameter on that side, and the side.
The segment is a line, or its two ends."
    (mapcan #'(lambda (side)
                (let ((crossing (send side :intersect-line segment)))
                  (when (and (consp crossing) (eq (car crossing) :intersect))
                    (list (list (cadr crossing) side)))))
            lines))
  (:intersect-polygon2d (other)
    "Whether the two areas share a point."
    (surfaces-meet-p (send self :3d) (send other :3d)))

  (:update ()
    (mapc #'(lambda (vertex model) (replace vertex (point-out-of worldcoords model)))
          vertices model-vertices)
    (setq box (make-bounding-box vertices 0.01))
    self)
  (:init (&rest options)
    "Takes the list of vertices, or else :vertices among the keywords of coordinates."
    (when (consp (car options)) (push :vertices options))
    (send-super* :init :dimension 2 options)
    (flet ((closed-copy ()
             (let ((copies (mapcar #'copy-seq (getf options :vertices))))
               (append copies (list (car copies))))))
      (setq model-vertices (closed-copy)
            vertices (closed-copy)))
    (setq lines (nreverse (mapcar #'make-line vertices (cdr vertices)))
          box (make-bounding-box vertices 0.01))
    (send self :set-convexp)
    self))

(defun make-polygon2d (&rest points)
  "The polygon2d through points of two elements, counter-clockwise."
  (instance polygon2d :init :vertices points))

(defun make-rectangle (x-size y-size)
  "A polygon2d about the origin."
  (let ((x (* 0.5 x-size))
        (y (* 0.5 y-size)))
    (make-polygon2d (float-vector (- x) (- y)) (float-vector x (- y))
                    (float-vector x y) (float-vector (- x) y))))
