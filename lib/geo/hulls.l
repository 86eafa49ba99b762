;;; Convex hulls.

(in-package "GEOMETRY")

(defun convex-hull-3d (points)
  "The smallest convex body that holds POINTS, a list of float-vectors that span a volume."
  (let ((hull (body-of-faces (hull-faces 'convex-hull-3d points) nil)))
    (setf (body-csg hull) `((:convex-hull ,(mapcar #'copy-seq (faceset-vertices hull)))))
    hull))

(defun ending-leftmost (corners)
  "The ring CORNERS, turned so that it ends in a corner of least x."
  (let ((end (last corners)))
    (do ((rest corners (cdr rest)))
        ((null rest))
      (when (< (aref (car rest) 0) (aref (car end) 0))
        (setq end rest)))
    (append (cdr end) (butlast corners (length (cdr end))))))

(defun quickhull (points &optional (normal #f(0 0 1)))
  "Those of POINTS that are corners of their hull, counter-clockwise as seen from NORMAL's tip."
  (ending-leftmost (hull-corners 'quickhull points normal)))

(defun grahamhull (points &optional (normal #f(0 0 1)))
  "The same as quickhull."
  (quickhull points normal))
