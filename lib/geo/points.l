;;; Small functions of points and directions.

(in-package "GEOMETRY")

(export '(n^2 vplus vector-mean direction-vector triangle triangle-normal vector-angle maxindex
          find-extream colinear-p coplanar-p line-intersection line-intersection3 do-combination))

(defun n^2 (number) "The square of a number." (* number number))

(defun vplus (vectors)
  "The sum of a list of float-vectors, as a new vector."
  (let ((sum (copy-seq (car vectors))))
    (dolist (next (cdr vectors) sum)
      (v+ sum next sum))))

(defun vector-mean (vectors)
  "The mean of a list of float-vectors."
  (scale (/ 1.0 (length vectors)) (vplus vectors)))

(defun direction-vector (from to)
  "The unit vector from one point towards another."
  (normalize-vector (v- to from)))

(defun in-space (point)
  "A point of the xy plane with a z of zero; any other point as it is."
  (if (= (length point) 2) (float-vector (aref point 0) (aref point 1) 0) point))

(defun triangle (a b c &optional (normal #f(0 0 1)))
  "Twice the area of a triangle: positive if it turns left, seen from the tip of NORMAL."
  (v.* (in-space (v- b a)) (in-space (v- c a)) normal))

(defun triangle-normal (a b c)
  "The unit normal of a triangle, by the right-hand rule."
  (normalize-vector (v* (v- b a) (v- c a))))

(defun vector-angle (a b &optional normal (tolerance 1.0e-10))
  "The angle from one unit vector to another: about NORMAL, or else from 0 to pi. They count as
parallel if the square of its sine is below TOLERANCE."
  (let ((across (v* a b)))
    (cond ((< (norm2 across) tolerance) (if (< (v. a b) 0.0) pi 0.0))
          (t (atan (if normal (v. normal across) (norm across)) (v. a b))))))

(defun maxindex (vector)
  "The index of the first element of the largest size."
  (let ((best 0))
    (dotimes (i (length vector) best)
      (when (> (abs (aref vector i)) (abs (aref vector best)))
        (setq best i)))))

(defun find-extream (items key test)
  "The first item of a list whose KEY no other item's beats by TEST."
  (when items
    (let* ((best (car items))
           (record (funcall key best)))
      (dolist (item (cdr items) best)
        (let ((value (funcall key item)))
          (when (funcall test value record)
            (setq best item record value)))))))

(defmacro do-combination (spec &rest forms)
  "(do-combination (A B LIST) FORM...) runs the forms for each item A of a list and each later B."
  (let ((rest (gensym)))
    `(let ((,rest ,(third spec)))
       (while (cdr ,rest)
         (let ((,(first spec) (pop ,rest)))
           (dolist (,(second spec) ,rest) ,@forms))))))

(defun parameter-along (from to point)
  "Where the foot of POINT lies on a line: 0 at FROM, 1 at TO."
  (let* ((along (v- to from))
         (square (v. along along)))
    (if (= square 0.0) 0.0 (/ (v. (v- point from) along) square))))

(defun colinear-p (from point to &optional (tolerance *coplanar-threshold*))
  "The parameter of POINT on the line through FROM and TO, or nil if it is off that line."
  (let ((parameter (parameter-along from to point)))
    (when (< (distance point (midpoint parameter from to)) tolerance)
      parameter)))

(defun coplanar-p (a b c point &optional (tolerance *coplanar-threshold*))
  "Whether four points lie in one plane."
  (let ((normal (v* (v- b a) (v- c a))))
    (<= (abs (v. normal (v- point a))) (* tolerance (norm normal)))))

(defun line-intersection3 (from to other-from other-to &optional tolerance)
  "The parameters at which two lines in space are nearest. They are parallel if the squared cross
product of their spans is no more than TOLERANCE, which gives nil; with no TOLERANCE, two NaNs."
  (let* ((along (in-space (v- to from)))
         (other (in-space (v- other-to other-from)))
         (between (in-space (v- other-from from)))
         (across (v* along other))
         (square (v. across across)))
    (cond ((> square (max (or tolerance 0.0) (* 1.0e-26 (norm2 along) (norm2 other))))
           (list (/ (v.* between other across) square) (/ (v.* between along across) square)))
          ((not tolerance) (list *nan* *nan*)))))

(defun line-intersection (from to other-from other-to &optional (tolerance 0.0))
  "The parameters at which two lines cross as seen along z, or nil if they are parallel there."
  (line-intersection3 (subseq from 0 2) (subseq to 0 2) (subseq other-from 0 2)
                      (subseq other-to 0 2) (* tolerance tolerance)))
