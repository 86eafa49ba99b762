;;; Coordinates: a rotation and a position.
;;;
;;; Subclasses rely on which messages a method sends. Every move ends in :newcoords, and moves write
;;; into the rot and pos that the object already has, which its maker may share.
;;;
;;; A move is given with respect to WRT: :local, :parent, :world or other coordinates.

(in-package "GEOMETRY")

(export '(coordinates rot pos coordinates-rot coordinates-pos coordinates-p coords make-coords
          transform-coords* coordinates-distance eps-coords= *world-coords* *world-coords2*))

(defclass coordinates :super propertied-object :slots (rot pos))

(defun coordinates-p (object)
  "Whether the object is an instance of coordinates or of a subclass."
  (derivedp object coordinates))

(defun reference-frame (coords wrt)
  "The frame that WRT names, as seen from the parent of COORDS; nil for the parent itself."
  (let ((above (and (derivedp coords cascaded-coords) (cascaded-coords-parent coords))))
    (cond ((eq wrt :local) coords)
          ((eq wrt :parent) nil)
          ;; To cascaded-coords any other word means the world, and irteus's models rely on that.
          ((or (eq wrt :world) (eq wrt nil) (eq wrt t)
               (and (symbolp wrt) (derivedp coords cascaded-coords)))
           (and above (inverse-pose (send coords :parentcoords))))
          ((not (coordinates-p wrt))
           (error type-error "a reference is :local, :parent, :world or coordinates, got ~s" wrt))
          (above (pose-between (send coords :parentcoords) (send wrt :worldcoords)))
          (t (send wrt :worldcoords)))))

(defun pose-between (from to)
  "New coordinates that say where TO is as seen from FROM."
  (let ((inverse (inverse-pose from)))
    (transform-coords inverse to inverse)))

(defun motion-out-of (frame motion)
  "MOTION, which is given in FRAME, as it is seen in the frame around that."
  (transform-coords (transform-coords frame motion) (inverse-pose frame)))

(defun as-rotation (angle axis)
  "The matrix of a turn about an axis. ANGLE may be the matrix already."
  (cond ((matrixp angle) angle)
        ((rotation-matrix angle axis))
        (t (error value-error "cannot turn about the zero vector ~s" axis))))

(defun turn-rotation (coords matrix wrt)
  "Turns the rot of COORDS in place by a matrix that is given in WRT."
  (let ((own (coordinates-rot coords)))
    (if (eq wrt :local)
        (m* own matrix own)
        (let ((frame (reference-frame coords wrt)))
          (when frame
            (setq matrix (m** (coordinates-rot frame) matrix (transpose (coordinates-rot frame)))))
          (m* matrix own own)))))

(defun set-rotation (coords matrix wrt)
  "Makes the rot of COORDS, in place, a matrix that is given in WRT."
  (let* ((own (coordinates-rot coords))
         (frame (reference-frame coords wrt)))
    (m* (if frame (coordinates-rot frame) (unit-matrix (array-dimension own 0))) matrix own)))

(defun brief-number (number)
  "The text of a float, with at most three decimals."
  (cond ((or (> (abs number) 1e5) (< 0.0 (abs number) 1e-4)) (format nil "~0,3e" number))
        ((= number 0.0) "0.0")
        (t (let ((text (string-right-trim "0" (format nil "~0,3f" number))))
             (if (eq (char text (1- (length text))) #\.) (format nil "~a0" text) text)))))

(defun print-pose (pose stream)
  "Writes a position and, after a slash, the angles of a rotation."
  (flet ((write-all (numbers)
           (dolist (number numbers)
             (format stream " ~a" (brief-number number)))))
    (write-all (coerce (coordinates-pos pose) cons))
    (format stream " /")
    (write-all (case (length (coordinates-pos pose))
                 (2 (list (rotation-angle (coordinates-rot pose))))
                 (3 (car (rpy-angle (coordinates-rot pose))))))))

(defun inverse-pose-into (pose into)
  (if into (send into :replace-coords (inverse-pose pose)) (inverse-pose pose)))

(defmethod coordinates
  (:dimension () (length pos))
  (:rot () rot)
  (:pos () pos)
  (:x-axis () "The first row of the rotation." (matrix-row rot 0))
  (:y-axis () "The second row of the rotation." (matrix-row rot 1))
  (:z-axis () "The third row of the rotation." (matrix-row rot 2))
  (:name (&optional name)
    (when name
      (putprop self name :name))
    (get self :name))

  (:newcoords (new-rot &optional new-pos)
    "Takes a matrix and a float-vector, or those of other coordinates, as its own."
    (if new-pos
        (setq rot new-rot pos new-pos)
        (setq pos (coordinates-pos new-rot) rot (coordinates-rot new-rot)))
    self)
  (:replace-rot (new-rot) (replace-matrix rot new-rot))
  (:replace-pos (new-pos) (replace pos new-pos))
  (:replace-coords (new-rot &optional new-pos)
    "Copies a matrix and a float-vector, or those of other coordinates. Sends no message."
    (cond (new-pos (replace-matrix rot new-rot)
                   (replace pos new-pos)
                   self)
          (t (copy-pose new-rot self))))
  (:copy-rot () (copy-matrix rot))
  (:copy-pos () (copy-seq pos))
  (:copy-coords (&optional destination) (copy-pose self destination))
  (:coords (&optional destination) (copy-pose self destination))

  (:worldrot () rot)
  (:worldpos () pos)
  (:worldcoords () self)
  (:copy-worldcoords (&optional destination)
    (if destination (send self :coords destination) (send self :coords)))
  (:parentcoords () (if (eq (length pos) 2) *world-coords2* *world-coords*))
  (:changed () nil)
  (:reset-coords ()
    (setq rot (unit-matrix (length pos))
          pos (instantiate float-vector (length pos)))
    (send self :changed)
    self)

  (:rotate-vector (direction) "A local direction, seen in the world." (transform rot direction))
  (:transform-vector (point) "A local point, seen in the world." (point-out-of self point))
  (:inverse-transform-vector (point) "A point of the world, seen locally." (point-into self point))
  (:inverse-transformation (&optional into) (inverse-pose-into self into))
  (:transformation (target &optional (wrt :local))
    "The motion with which :transform, given the same WRT, takes these coordinates to TARGET."
    (let ((to (send target :worldcoords))
          (from (send self :worldcoords)))
      (if (eq wrt :local)
          (pose-between from to)
          (let ((motion (transform-coords to (inverse-pose from)))
                (frame (reference-frame from (if (eq wrt :parent) (send self :parentcoords) wrt))))
            (if frame (motion-out-of (inverse-pose frame) motion) motion)))))
  (:parent-vector (point wrt)
    "A point that is given in WRT, seen from the parent."
    (let ((frame (reference-frame self wrt)))
      (if frame (point-out-of frame point) point)))
  (:parent-orientation (direction wrt)
    "A direction that is given in WRT, seen from the parent."
    (let ((frame (reference-frame self wrt)))
      (if frame (transform (coordinates-rot frame) direction) direction)))

  (:transform (motion &optional (wrt :local))
    "Moves by a motion, which is coordinates."
    (if (eq wrt :local)
        (transform-coords self motion self)
        (let ((frame (reference-frame self wrt)))
          (transform-coords (if frame (motion-out-of frame motion) motion) self self)))
    (send self :newcoords rot pos))
  (:move-to (target &optional (wrt :local))
    "Goes to the rotation and the position that TARGET gives in WRT."
    (let ((frame (reference-frame self wrt)))
      (send self :newcoords (if frame (transform-coords frame target) target))))
  (:translate (step &optional (wrt :local))
    (send self :newcoords rot (v+ pos (send self :parent-orientation step wrt) pos)))
  (:locate (point &optional (wrt :local))
    (send self :newcoords rot (scale 1.0 (send self :parent-vector point wrt) pos)))
  (:rotate-with-matrix (matrix wrt) (turn-rotation self matrix wrt))
  (:orient-with-matrix (matrix wrt) (set-rotation self matrix wrt))
  (:rotate (angle &optional axis (wrt :local))
    "Turns about :x, :y, :z or a float-vector, or by a matrix. The origin stays."
    (cond ((not (and (symbolp axis) (numberp angle)))
           (send self :rotate-with-matrix (as-rotation angle axis) wrt))
          ((eq wrt :local) (rotate-matrix rot angle axis nil rot))
          (t (turn-rotation self (as-rotation angle axis) wrt)))
    (send self :newcoords rot pos))
  (:orient (angle &optional axis (wrt :local))
    "Takes the rotation of WRT, turned about an axis or by a matrix."
    (set-rotation self (as-rotation angle axis) wrt)
    (send self :newcoords rot pos))
  (:scale (&optional factor)
    "Scales the axes. With no FACTOR, gives the length of the first."
    (if factor
        (send self :newcoords (scale-matrix factor rot rot) pos)
      (norm (matrix-column rot 0))))
  (:euler (about-z about-y about-z-again)
    (send self :newcoords (euler-matrix about-z about-y about-z-again) pos))
  (:rpy (about-z about-y about-x) (send self :newcoords (rpy-matrix about-z about-y about-x) pos))
  (:roll-pitch-yaw (roll pitch yaw) (send self :rpy roll pitch yaw))
  (:euler-angle () (euler-angle rot))
  (:rpy-angle () (rpy-angle rot))
  (:rotation-angle () (rotation-angle rot))
  (:4x4 (&optional homogeneous)
    "Gives the homogeneous matrix, or copies its rotation and position from one."
    (let ((size (length pos)))
      (cond (homogeneous
             (dotimes (row size)
               (set-matrix-row rot row (matrix-row homogeneous row))
               (setf (aref pos row) (aref homogeneous row size)))
             (send self :changed)
             self)
            (t (let ((result (unit-matrix (1+ size))))
                 (dotimes (row size)
                   (set-matrix-row result row (matrix-row rot row)))
                 (set-matrix-column result size pos))))))

  (:prin1 (&optional (stream t) (remark "") &rest more)
    (format stream "#<~a #X~x " (metaclass-name (class self)) (sys:address self))
    (when (get self :name)
      (format stream "~a " (get self :name)))
    (format stream "~a" remark)
    (when (and (matrixp rot) (float-vector-p pos))
      (print-pose (if (and (derivedp self cascaded-coords) (cascaded-coords-worldcoords self))
                      (send self :worldcoords)
                      self)
                  stream))
    (format stream ">")
    self)
  (:create (&rest options) (send* self :init options))
  (:init (&key (dimension 3) ((:pos new-pos)) ((:rot new-rot)) euler rpy axis angle (wrt :local)
               ((:4x4 homogeneous)) at (coords at) name properties &allow-other-keys)
    "Keeps POS and ROT themselves, not copies. AXIS and ANGLE may be lists of successive turns."
    (setq rot (or new-rot (unit-matrix dimension))
          pos (or new-pos (instantiate float-vector dimension)))
    (cond (euler (send self :euler (elt euler 0) (elt euler 1) (elt euler 2)))
          (rpy (send self :rpy (elt rpy 0) (elt rpy 1) (elt rpy 2)))
          (coords (send self :replace-coords coords))
          ((numberp angle) (send self :rotate angle axis wrt))
          (angle (dotimes (i (length angle))
                   (send self :rotate (elt angle i) (elt axis i) wrt)))
          (homogeneous (send self :4x4 homogeneous)))
    (when name
      (send self :name name))
    (dolist (entry properties)
      (putprop self (if (consp (cdr entry)) (cadr entry) (cdr entry)) (car entry)))
    self))

(defun make-coords (&rest options)
  "New coordinates. The keywords are :pos, :rot, :rpy, :euler, :axis and :angle, :4x4, :coords
and :name."
  (send* (instantiate coordinates) :init options))

(defun coords (&rest options)
  "The same as make-coords."
  (apply #'make-coords options))

(defconstant *world-coords* (origin-coords 3))
(defconstant *world-coords2* (origin-coords 2))
(putprop *world-coords* '*world-coords* :name)
(putprop *world-coords2* '*world-coords2* :name)

(defun transform-coords* (first &rest more)
  "The product of any number of coordinates, as new coordinates."
  (let ((product (copy-pose first)))
    (dolist (next more product)
      (transform-coords product next product))))

(defun wrt (coords point)
  "A point of COORDS, seen in the world."
  (send coords :transform-vector point))

(defun coordinates-distance (a b)
  "The list of the distance and the angle between two coordinates. No angle is nil."
  (let* ((between (send a :transformation b))
         (turn (rotation-angle (coordinates-rot between))))
    (list (norm (coordinates-pos between)) (if (consp turn) (car turn) turn))))

(defun eps-coords= (a b &optional (distance *epsilon*) (angle distance))
  "Whether two coordinates are within a distance and an angle of each other."
  (let ((gap (coordinates-distance a b)))
    (and (< (car gap) distance) (< (abs (or (cadr gap) 0.0)) angle))))
