;;; The Lisp side of controller.c: control laws, and a planner that checks interference.
;;; The arm has two joints and moves in the horizontal plane. Angles are in radians.

;;; Control. The host calls control-law each millisecond with its own three float-vectors, and
;;; applies what it leaves in TORQUES.

(defvar *goal* (float-vector 0 0) "Replaced whole by the planner, so a law reads it once.")

(defun servo (angles speeds torques stiffness damping)
  (v- (scale stiffness (v- *goal* angles)) (scale damping speeds) torques))

(defun control-law (angles speeds torques)
  (servo angles speeds torques 100.0 20.0))

;;; The laws that the planner's thread installs in turn while the loop runs.

(defun install-law (number)
  (case number
    (1 (defun control-law (angles speeds torques)
         (servo angles speeds torques 400.0 40.0))
       "a stiffer law")
    (2 (defun control-law (angles speeds torques)
         (servo angles speeds torques 'stiff 40.0))
       "a law with an error")
    (3 (defun control-law (angles speeds torques)
         (loop))
       "a law that never returns")
    (t (defun control-law (angles speeds torques)
         (servo angles speeds torques 900.0 60.0))
       "a mended law")))

;;; Planning, on a model of the arm and of a post that stands within its reach.

(defun make-link (length)
  (let ((joint (make-cascoords))
        (bar (make-cube length 40 40 :pos (float-vector (/ length 2) 0 0))))
    (send joint :assoc bar)
    (list joint bar)))

(defvar *links* (list (make-link 300) (make-link 250)))
(defvar *post* (make-cylinder 60 200 :pos #f(380 200 -100)))
(defvar *refused* 0 "How many goals the planner has refused.")

(defun collides (angles)
  (let ((heading 0.0) (place (float-vector 0 0 0)) (number 0) hit)
    (dolist (link *links* hit)
      (incf heading (aref angles number))
      (send (first link) :newcoords (rotation-matrix heading :z) place)
      (send (second link) :worldcoords)
      (when (send (second link) :intersectp *post*) (setq hit t))
      (setq place (send (first link) :transform-vector #f(300 0 0)))
      (incf number))))

(defun path-is-free (from to)
  (dotimes (step 21 t)
    (when (collides (midpoint (/ step 20.0) from to))
      (return-from path-is-free nil))))

(defun plan ()
  "Tries a random goal, and sends the arm there if nothing is in the way."
  (let ((goal (float-vector (- (random 2.0) 1.0) (- (random 2.0) 1.0))))
    (if (path-is-free (arm-angles) goal)
        (setq *goal* goal)
      (incf *refused*))))
