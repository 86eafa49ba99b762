;;; Cameras. A camera looks along its own -z axis, with x to the right and y up.
;;;
;;; A point goes from the world to the viewcoords, where z is the depth, and on to homogeneous
;;; device coordinates, where what is in sight has x and y from -1 to 1 and z from 0 to 1.

(in-package "GEOMETRY")

(defclass viewing :super cascaded-coords :slots (viewcoords))
(defclass projection :super viewing :slots (screenx screeny hither yon projection-matrix))
(defclass parallel-viewing :super projection)
(defclass viewing2d :super projection)
(defclass perspective-viewing :super projection :slots (viewdistance))

(defun camera-rotation (direction up &optional right)
  "The rotation of a camera that looks in a direction, with RIGHT, or else UP, as near as may be."
  (when (= (norm direction) 0.0)
    (error value-error "a camera cannot look at its own position"))
  (let* ((back (normalize-vector (v- direction)))
         (across (v* (normalize-vector (if right (v* back right) up)) back)))
    (when (< (norm across) 1e-9)
      (setq across (v* (if (< (abs (aref back 2)) 0.9)
                           (float-vector 0 0 1)
                           (float-vector 0 (- (aref back 2)) 0))
                       back)))
    (normalize-vector across across)
    (transpose (matrix across (v* back across) back))))

(defmethod viewing
  (:makeviewcoords (&rest ignored)
    (setq viewcoords (inverse-pose worldcoords))
    (when (eq (length pos) 3)
      (transform-coords (make-coords :rot (matrix '(1 0 0) '(0 1 0) '(0 0 -1)))
                        viewcoords viewcoords))
    viewcoords)
  (:update () (send self :makeviewcoords))
  (:changed ()
    "Refreshes at once, because programs read the viewcoords slot."
    (send-super :changed)
    (when worldcoords
      (send self :worldcoords)))
  (:viewpoint () (send self :worldpos))
  (:view-direction () (v- (matrix-column (send self :worldrot) 2)))
  (:view-up () (matrix-column (send self :worldrot) 1))
  (:view-right () (matrix-column (send self :worldrot) 0))
  (:look (from &optional (to (float-vector 0 0 0)))
    "Stands at one point of the world and looks at another, upright."
    (send self :orient (camera-rotation (v- to from) (float-vector 0 0 1)) nil :world)
    (send self :locate from :world))
  (:init (&rest options &key target view-direction (view-up (float-vector 0 0 1)) view-right
                &allow-other-keys)
    (send-super* :init options)
    (when (or view-direction target)
      (send self :orient
            (camera-rotation (or view-direction (v- target (send self :worldpos)))
                             view-up view-right)
            nil :world))
    (send self :worldcoords)
    self))

(defmethod projection
  (:projection (&optional new-matrix)
    (when new-matrix
      (send self :newprojection new-matrix))
    projection-matrix)
  (:newprojection (new-matrix) (setq projection-matrix new-matrix))
  (:project (homogeneous) (transform projection-matrix homogeneous))
  (:project3 (point) (transform projection-matrix (homogenize point)))
  (:view (point)
    "A point of the world in homogeneous device coordinates."
    (send self :project3 (point-out-of viewcoords point)))
  (:screen (&optional half-width (half-height half-width))
    (when half-width
      (setq screenx half-width screeny half-height)
      (send self :make-projection))
    (list screenx screeny))
  (:hither (&optional depth)
    (when depth
      (setq hither depth)
      (send self :make-projection))
    hither)
  (:yon (&optional depth)
    (when depth
      (setq yon depth)
      (send self :make-projection))
    yon)
  (:aspect (&optional height-to-width)
    (when height-to-width
      (send self :screen screenx (* screenx height-to-width)))
    (/ (float screeny) screenx))
  (:viewreference ()
    "The middle of what is in sight, in the viewcoords."
    (float-vector 0 0 (/ (+ hither yon) 2.0)))
  (:make-projection (&rest ignored)
    "The parallel projection."
    (let ((depth (float (- yon hither))))
      (send self :newprojection
            (matrix (list (/ 1.0 screenx) 0 0 0)
                    (list 0 (/ 1.0 screeny) 0 0)
                    (list 0 0 (/ 1.0 depth) (/ (- hither) depth))
                    '(0 0 0 1)))))
  (:init (&rest options &key ((:hither near) 100.0) ((:yon far) 10000.0) (aspect 1.0)
                (screen 100.0) (screen-x screen) (screen-y (* screen-x aspect)) &allow-other-keys)
    (setq screenx screen-x screeny screen-y hither near yon far)
    (send-super* :init options)
    (send self :make-projection)
    self))

(defmethod viewing2d
  (:project (point) (homogenize (transform projection-matrix point)))
  (:project2 (point) (send self :project point))
  (:view (point) (send self :project (point-out-of viewcoords point)))
  (:make-projection (&rest ignored)
    (send self :newprojection (matrix (list (/ 2.0 screenx) 0) (list 0 (/ 2.0 screeny)))))
  (:init (&rest options &key (screen 1.0) &allow-other-keys)
    (send-super* :init :dimension 2 :screen screen options)))

(defun enclosing-ball (things)
  "The list of the centre and the radius of a ball around the vertices of a body or of several."
  (let ((low (float-vector 0 0 0))
        (high (float-vector 0 0 0))
        (points nil))
    (dolist (thing (flatten (list things)))
      (send thing :worldcoords)
      (setq points (append (send thing :vertices) points)))
    (let ((diagonal (minimal-box points low high)))
      (list (midpoint 0.5 low high) (/ diagonal 2)))))

(defmethod perspective-viewing
  (:make-projection (&rest ignored)
    (let ((stretch (/ (float yon) (* viewdistance (- yon hither)))))
      (send self :newprojection
            (matrix (list (/ 1.0 screenx) 0 0 0)
                    (list 0 (/ 1.0 screeny) 0 0)
                    (list 0 0 stretch (* -1 hither stretch))
                    (list 0 0 (/ 1.0 viewdistance) 0)))))
  (:ray (u v)
    "The unit direction in the world through a point of the screen, each from -1 to 1."
    (normalize-vector
     (send self :rotate-vector (float-vector (* u screenx) (* v screeny) (- viewdistance)))))
  (:view-orient (&optional (point (float-vector 0 0)))
    (send self :ray (aref point 0) (aref point 1)))
  (:view-plane (&optional (offset 0.0))
    "The plane of the screen, brought OFFSET nearer."
    (let ((ahead (send self :view-direction)))
      (make-plane :normal ahead
                  :point (v+ (send self :viewpoint) (scale (- viewdistance offset) ahead)))))
  (:viewdistance (&optional focal-length)
    (when focal-length
      (setq viewdistance focal-length)
      (send self :make-projection))
    viewdistance)
  (:view-angle (&optional angle)
    "The angle that the screen's diagonal spans. Setting it changes the screen."
    (let ((reach (norm (float-vector screenx screeny))))
      (if angle
          (send self :zoom (/ reach (* viewdistance (tan (/ angle 2.0)))))
          (* 2 (atan reach viewdistance)))))
  (:fovy () "The angle that the screen's height spans." (* 2 (atan screeny viewdistance)))
  (:zoom (&optional factor)
    "Magnifies by narrowing the screen. Gives the view angle."
    (when factor
      (send self :screen (/ (float screenx) factor) (/ (float screeny) factor)))
    (send self :view-angle))
  (:lookaround (azimuth elevation)
    "Circles the middle of what is in sight: about the world's z axis, and about its own x axis."
    (let ((ahead (v- (send self :viewreference))))
      (send self :translate ahead)
      (send self :rotate azimuth :z :world)
      (send self :rotate elevation :x :local)
      (send self :translate (v- ahead))))
  (:look-body (&rest bodies)
    "Turns to the bodies, and sets the screen, hither and yon so that they are all in sight."
    (let* ((ball (enclosing-ball bodies))
           (radius (cadr ball))
           (away (distance (car ball) (send self :viewpoint))))
      (send self :look (copy-seq (send self :viewpoint)) (car ball))
      (setq hither (max (/ (- away radius) 2) (/ away 1000))
            yon (* 2 (+ away radius)))
      ;; From inside the ball no screen shows everything; this one spans 160 degrees.
      (send self :screen (* viewdistance (tan (min 1.4 (asin (min 1.0 (/ radius away)))))))
      self))
  (:look-body2 (&rest bodies) (send self :look-body bodies))
  (:prin1 (&optional (stream t) &rest more)
    (send-super :prin1 stream
                (if projection-matrix
                    (format nil "~0,1fdeg" (rad2deg (send self :view-angle)))
                    "")))
  (:init (&rest options &key ((:viewdistance focal-length) 100.0) &allow-other-keys)
    (setq viewdistance focal-length)
    (send-super* :init options)))
