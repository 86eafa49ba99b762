;;; An arm from a URDF file finds its way round a wall.
;;;
;;;     nereus --irteus --viewer avoid.l [-- THREADS [ATTEMPTS]]
;;;
;;; Every core grows random trees of free poses from both ends (RRT-Connect) and shortens what it
;;; finds. The shortest path is played in the viewer, and recorded in avoid.html.

(require :irteus)

(defparameter *arm-file* (merge-pathnames "arm.urdf" (car lisp::*loader-current-directory*)))
(defparameter *stride* 25.0 "How far a tree grows at a time, in degrees.")
(defparameter *grain* 1.0 "How far apart the poses are that are checked, in degrees.")
(defparameter *clearance* 15.0 "More than the arm moves between two of those, in millimetres.")

(defun make-board (size place color)
  (let ((board (apply #'make-cube size)))
    (send board :locate place)
    (send board :set-color color)
    board))

(defclass cell :slots (robot obstacles chance))

(defmethod cell
  (:init ()
    (setq robot (load-urdf *arm-file* :limbs '((:rarm "base" "tool")))
          obstacles (list (make-board '(560 30 620) #f(520 0 310) :steelblue)
                          (make-board '(1700 1500 20) #f(200 0 -10) :gainsboro)))
    (send (send robot :joint "grip") :joint-angle 25)
    self)
  (:things () (cons robot obstacles))
  (:pose (angles) (send robot :rarm :angle-vector angles))
  (:reach (place)
    "The angles that put the tool at PLACE, pointing down."
    (send self :pose (float-vector (rad2deg (atan (aref place 1) (aref place 0))) 30 80 0 70 0))
    (unless (send robot :rarm :inverse-kinematics (make-coords :pos place :rpy (list 0 pi 0))
                  :rotation-axis :z)
      (error "the arm cannot reach ~s" place))
    (send robot :rarm :angle-vector))
  (:freep (angles)
    (send self :pose angles)
    (not (or (some #'(lambda (link)
                       (some #'(lambda (thing) (< (car (collision-distance link thing)) *clearance*))
                             obstacles))
                   (cdr (send robot :all-links)))
             (send robot :self-collision-check :mode :first))))
  (:passablep (from to)
    (every #'(lambda (angles) (send self :freep angles)) (poses-between from to *grain*)))

  (:random-pose ()
    (map float-vector
         #'(lambda (joint)
             (+ (send joint :min-angle)
                (random (- (send joint :max-angle) (send joint :min-angle)) chance)))
         (send robot :rarm :joint-list)))
  (:grow (tree target)
    "A tree is a list of paths to its root. Gives the path one stride nearer to TARGET, or nil."
    (let* ((path (find-extream tree #'(lambda (known) (distance (car known) target)) #'<))
           (next (car (poses-between (car path) target *stride*))))
      (and (send self :passablep (car path) next) (cons next path))))
  (:connect (start goal)
    (let ((near (list (list start))) (far (list (list goal))))
      (loop
        (let ((tip (send self :grow near (send self :random-pose))) other)
          (when tip
            (push tip near)
            (while (setq other (send self :grow far (car tip)))
              (when (eps-v= (car other) (car tip))
                (let ((path (append (reverse tip) (cdr other))))
                  (return-from :connect (if (eq (car path) start) path (reverse path)))))
              (push other far))))
        (rotatef near far))))
  (:shorten (path)
    "Goes from each pose straight to the last one that can be seen from it."
    (if (cddr path)
        (let ((seen (find-if #'(lambda (later) (send self :passablep (car path) later))
                             (reverse (cddr path)))))
          (cons (car path) (send self :shorten (or (memq seen path) (cdr path)))))
        path))
  (:plan (start goal seed)
    (setq chance (integer-vector seed 2024))
    (send self :shorten (send self :connect start goal))))

(defun poses-between (from to step)
  "Evenly spaced, at most STEP apart, without FROM and ending with TO."
  (let ((count (max 1 (ceiling (/ (distance from to) step)))) poses)
    (dotimes (i count poses)
      (push (midpoint (/ (float (- count i)) count) from to) poses))))

(defun path-length (path)
  (reduce #'+ (mapcar #'distance path (cdr path))))

(defun plan-on-threads (world start goal threads attempts)
  "The paths of all attempts. A robot is not safe to share, so each thread has a copy of WORLD."
  (let ((paths (make-array attempts)) (lock (sys:make-mutex-lock)) (next -1))
    (flet ((work (own)
             (let (i)
               (while (< (setq i (sys:mutex lock (incf next))) attempts)
                 (setf (aref paths i) (send own :plan start goal i))))))
      (mapc #'sys:wait-thread
            (mapcar #'(lambda (unused) (sys:thread #'work (copy-object world))) (make-list threads))))
    (coerce paths cons)))

(defun play (world path)
  (send world :pose (car path))
  (make-irtviewer)
  (objects (send world :things))
  (with-recording ("avoid.html" :rate 30)
    (dolist (angles (mapcan #'(lambda (from to) (poses-between from to 2.0)) path (cdr path)))
      (send world :pose angles)
      (send *irtviewer* :draw-objects))))

(defun main (&optional (threads (sys:processor-count)) (attempts 16))
  (unless (> (min threads attempts) 0)
    (error "avoid.l wants counts from 1 up"))
  (let* ((world (instance cell :init))
         (start (send world :reach (float-vector 450 -330 120)))
         (goal (send world :reach (float-vector 450 330 120)))
         (timer (instance mtimer :init))
         (path (find-extream (plan-on-threads world start goal threads attempts)
                             #'path-length #'<)))
    (format t "~d moves, ~d degrees; the straight way, ~d degrees, is ~a; ~0,3f s on ~d threads~%"
            (1- (length path)) (round (path-length path)) (round (distance start goal))
            (if (send world :passablep start goal) "free" "blocked") (send timer :stop) threads)
    (play world path)))

(apply #'main (mapcar #'parse-integer (cddr lisp::*eustop-argument*)))
