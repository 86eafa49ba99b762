;;; Searching sets of points, and making random ones.

(in-package "GEOMETRY")

(defun farthest (point points)
  "The one of POINTS that is farthest from POINT."
  (find-extream points #'(lambda (other) (distance2 point other)) #'>))

(defun farthest-pair (points)
  "The list of the two points that are farthest apart."
  (find-extream (mapcar #'(lambda (point) (list point (farthest point points))) points)
                #'(lambda (pair) (distance2 (car pair) (cadr pair)))
                #'>))

(defun left-points (points from to normal)
  "The points to the left of a line, seen from the tip of NORMAL."
  (remove-if-not #'(lambda (point) (> (triangle from to point normal) 0.0)) points))

(defun right-points (points from to normal)
  "The points to the right of a line, seen from the tip of NORMAL."
  (left-points points to from normal))

(defun leftmost-point (points from to normal)
  "The point that is farthest to the left of a line, seen from the tip of NORMAL."
  (find-extream points #'(lambda (point) (triangle from to point normal)) #'>))

(defun rightmost-point (points from to normal)
  "The point that is farthest to the right of a line, seen from the tip of NORMAL."
  (leftmost-point points to from normal))

(defun lies-between-p (from point to)
  (let ((parameter (colinear-p from point to)))
    (and parameter (< 0.0 parameter 1.0))))

(defun find-colinear-points (points)
  "The points that lie between two of the others, last first."
  (let ((found nil))
    (dolist (point points found)
      (when (some #'(lambda (from) (some #'(lambda (to) (lies-between-p from point to)) points))
                  points)
        (push point found)))))

(defun remove-colinears-from-circuit (points)
  "The corners of a loop: its points but those that lie between their neighbours."
  (mapcan #'(lambda (before point after) (unless (lies-between-p before point after) (list point)))
          (append (last points) points)
          points
          (append (cdr points) points)))

(defun find-coplanar-vertices (a b c vertices)
  "Those of VERTICES that lie in the plane of three points. A vertex is a point, or a list that
starts with one."
  (remove-if-not #'(lambda (vertex) (coplanar-p a b c (if (consp vertex) (car vertex) vertex)))
                 vertices))

(defun make-face-from-coplanar-vertices (a b c vertices)
  "The convex face around those of VERTICES that lie in the plane of three points. All are as for
make-face-from-vertices."
  (let* ((corners (mapcar #'car (mapcar #'as-vertex-entry (list a b c))))
         (entries (mapcar #'as-vertex-entry
                          (apply #'find-coplanar-vertices (append corners (list vertices))))))
    (make-face-from-vertices
     (mapcar #'(lambda (point) (assoc point entries :test #'equal))
             (quickhull (mapcar #'car entries) (apply #'triangle-normal corners))))))

(defun random-vector (&optional (range 1.0))
  "A random point of the cube of side RANGE about the origin."
  (scale range (float-vector (- (random 1.0) 0.5) (- (random 1.0) 0.5) (- (random 1.0) 0.5))))

(defun random-vectors (count range)
  "A list of COUNT points from random-vector."
  (let ((points nil))
    (dotimes (i count points)
      (push (random-vector range) points))))

(defun random-normalized-vector (&optional range)
  "A random unit vector, every direction as likely as any other. RANGE has no effect."
  (let* ((z (- (random 2.0) 1.0))
         (radius (sqrt (- 1.0 (* z z))))
         (angle (random 2pi)))
    (float-vector (* radius (cos angle)) (* radius (sin angle)) z)))
