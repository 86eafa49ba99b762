;;; Comparisons that allow for rounding. The tolerances suit millimetres.

(in-package "GEOMETRY")

(export '(*epsilon* *coplanar-threshold* *parallel-threshold* *contact-threshold* *norm-threshold*
          *vertex-neighborhood-threshold* *inf* *-inf* *nan*
          eps= eps<> eps< eps> eps<= eps>= eps-zero eps-in-range eps-v=))

(defparameter *epsilon* 0.005)
(defparameter *coplanar-threshold* 0.001)
(defparameter *parallel-threshold* 0.01)
(defparameter *contact-threshold* 0.008)
(defparameter *norm-threshold* 0.1)
(defparameter *vertex-neighborhood-threshold* 0.001)
(defparameter *inf* (/ 1.0 0.0))
(defparameter *-inf* (/ -1.0 0.0))
(defparameter *nan* (abs (/ 0.0 0.0)))

(defun eps= (a b &optional (tolerance *epsilon*))
  "Whether two numbers differ by less than TOLERANCE."
  (< (abs (- a b)) tolerance))

(defun eps<> (a b &optional (tolerance *epsilon*))
  "Whether two numbers differ by TOLERANCE or more."
  (>= (abs (- a b)) tolerance))

(defun eps< (a b &optional (tolerance *epsilon*))
  "Whether A is below B by more than TOLERANCE."
  (< a (- b tolerance)))

(defun eps> (a b &optional (tolerance *epsilon*))
  "Whether A is above B by more than TOLERANCE."
  (> a (+ b tolerance)))

(defun eps<= (a b &optional (tolerance *epsilon*))
  "Whether A is below B plus TOLERANCE."
  (< a (+ b tolerance)))

(defun eps>= (a b &optional (tolerance *epsilon*))
  "Whether A is above B less TOLERANCE."
  (> a (- b tolerance)))

(defun eps-zero (number &optional (tolerance *epsilon*))
  "Whether a number is nearer to zero than TOLERANCE."
  (< (abs number) tolerance))

(defun eps-in-range (low number high &optional (tolerance *epsilon*))
  "Whether NUMBER lies from LOW to HIGH, or within TOLERANCE of that."
  (<= (- low tolerance) number (+ high tolerance)))

(defun eps-v= (a b &optional (tolerance *epsilon*))
  "Whether two points are nearer to each other than TOLERANCE."
  (< (distance a b) tolerance))
