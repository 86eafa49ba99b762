;;; Arms of rotational joints.
;;;
;;; A manipulator's own coordinates are those of its tool, relative to its base:
;;;     joint 1 ... joint n . handcoords . toolcoords
;;; Moving them asks :armsol for joint angles, and setting joint angles moves them.

(in-package "GEOMETRY")

(defclass rotational-joint :super body :slots (axis offset high-limit low-limit joint-angle))

(defun as-coords (place)
  "New coordinates from coordinates, a position or nil."
  (cond ((coordinates-p place) (copy-pose place))
        (place (make-coords :pos (copy-seq place)))
        (t (make-coords))))

(defmethod rotational-joint
  (:allows-p (angle) (<= low-limit angle high-limit))
  (:pose-at (angle)
    "The joint's coordinates, relative to its parent, at an angle."
    (if axis (send (copy-pose offset) :rotate angle axis) (copy-pose offset)))
  (:angle (&optional angle)
    "Turns to an angle, or warns and stays if that is beyond a limit. Gives the angle it is at."
    (cond ((null angle))
          ((send self :allows-p angle)
           (setq joint-angle (float angle))
           (send self :newcoords (send self :pose-at angle)))
          (t (warn "~s cannot turn to ~s: its limits are ~s and ~s~%"
                   (send self :name) angle low-limit high-limit)))
    joint-angle)
  (:create (&key name shape color ((:parent above)) ((:axis turns-about)) ((:offset place))
                 ((:low-limit low) -pi) ((:high-limit high) pi))
    "SHAPE is a body, placed as it stands in the joint's own coordinates. It is copied."
    (send self :init :name name)
    (when shape
      (send shape :worldcoords)
      (send self :replace-shape (copy-object shape)))
    (setq axis turns-about offset (as-coords place) low-limit low high-limit high joint-angle 0.0)
    (let ((paint (or color (and shape (get shape :color)))))
      (when paint
        (putprop self paint :color)))
    (if above
        (send above :assoc self (copy-pose offset))
        (send self :newcoords (copy-pose offset)))
    self))

(defun make-joint (&rest options)
  ;; Out of the macro's expansion, because irteus has a class of the same name.
  (instance* rotational-joint :create options))

(defmacro defjoint (name &rest options)
  "Defines a variable that holds a new rotational-joint. The keywords are :shape, :color, :parent,
:axis, :offset, :low-limit and :high-limit."
  `(defparameter ,name (make-joint :name ',name ,@options)))

(defclass manipulator :super cascaded-coords
  :slots (base joints right-handed hand handcoords right-finger left-finger openvec max-span span
          toolcoords toolinverse default-toolcoords approach grasp affix))

(defun make-manipulator (&rest options &key ((:class kind) manipulator) &allow-other-keys)
  (instance* kind :create options))

(defmacro defmanipulator (name &rest options)
  "Defines a variable that holds a new manipulator, of the :class if one is given. The other
keywords are those of its :create method."
  `(defparameter ,name (make-manipulator :name ',name ,@options)))

(defun pose-error (from to reach)
  "The six numbers of the step and the turn that take FROM to TO, with lengths in units of REACH."
  (let* ((turn (m* (coordinates-rot to) (transpose (coordinates-rot from))))
         (large (rotation-angle turn)))
    (concatenate float-vector
                 (scale (/ 1.0 reach) (v- (coordinates-pos to) (coordinates-pos from)))
                 (if large
                     (scale (car large) (cadr large))
                     (float-vector (aref turn 2 1) (aref turn 0 2) (aref turn 1 0))))))

(defun joint-direction (joint)
  (let ((axis (rotational-joint-axis joint)))
    (cadr (rotation-angle (as-rotation 1 axis)))))

(defun chain-poses (joints angles)
  "The coordinates of each joint at the angles, relative to the base."
  (let ((pose (make-coords)))
    (mapcar #'(lambda (joint angle) (setq pose (transform-coords pose (send joint :pose-at angle))))
            joints angles)))

(defun chain-jacobian (joints poses end reach)
  "A row for each joint: how turning it moves END, in the units of pose-error."
  (apply #'matrix
         (mapcar #'(lambda (joint pose)
                     (let ((axis (transform (coordinates-rot pose) (joint-direction joint)))
                           (lever (v- (coordinates-pos end) (coordinates-pos pose))))
                       (concatenate float-vector (scale (/ 1.0 reach) (v* axis lever)) axis)))
                 joints poses)))

(defun damped-step (rows gap)
  "The change of angles that best closes GAP, kept short while that is large."
  (let ((normal (m* rows (transpose rows))))
    (dotimes (i (array-dimension normal 0))
      (incf (aref normal i i) (+ (* 0.5 (norm2 gap)) 1e-9)))
    (coerce (simultaneous-equation normal (transform rows gap)) cons)))

(defun solve-chain (joints angles tail goal)
  "Angles within the limits that put TAIL, which is fixed to the last joint, at GOAL; or nil."
  (let ((reach (+ 1e-9 (norm (coordinates-pos tail)))))
    (dolist (joint joints)
      (incf reach (norm (coordinates-pos (rotational-joint-offset joint)))))
    (dotimes (attempt 200)
      (let* ((poses (chain-poses joints angles))
             (end (transform-coords (car (last poses)) tail))
             (gap (pose-error end goal reach)))
        (when (< (norm gap) 1e-9)
          (return-from solve-chain angles))
        (setq angles (mapcar #'(lambda (joint angle change)
                                 (max (rotational-joint-low-limit joint)
                                      (min (rotational-joint-high-limit joint) (+ angle change))))
                             joints angles
                             (damped-step (chain-jacobian joints poses end reach) gap)))))))

(defmethod manipulator
  (:bodies ()
    (remove-duplicates (remove-if-not #'(lambda (part) (derivedp part faceset))
                                      `(,base ,@joints ,hand ,left-finger ,right-finger))))
  (:drawners () (send self :bodies))
  (:worldcoords ()
    "The tool's coordinates in the world. Brings the vertices of the joints up to date too."
    (send-all (send self :bodies) :worldcoords)
    (send-super :worldcoords))

  ;; From angles to the tool
  (:angles (&optional ignored) (send-all joints :angle))
  (:armsolcoords () (pose-between (send base :worldcoords) (send handcoords :worldcoords)))
  (:set-coords ()
    "Takes the coordinates at which the joints hold the tool."
    (send-super :newcoords (transform-coords (send self :armsolcoords) toolcoords)))
  (:config (&optional angles)
    "Turns the joints to a sequence of angles, or warns and gives nil if one is beyond a limit."
    (let ((wanted (coerce angles cons)))
      (cond ((null angles) (apply #'float-vector (send self :angles)))
            ((/= (length wanted) (length joints))
             (error value-error ":config wants ~d angles, got ~s" (length joints) angles))
            ((memq nil (mapcar #'(lambda (joint angle) (send joint :allows-p angle)) joints wanted))
             (warn "~s cannot take the angles ~s: one is beyond its limit~%"
                   (send self :name) angles)
             nil)
            (t (mapc #'(lambda (joint angle) (send joint :angle angle)) joints wanted)
               (send self :set-coords)))))
  (:park () (send self :config (instantiate float-vector (length joints))))

  ;; From the tool to angles
  (:armsol (goal)
    "Joint angles that put the handcoords at GOAL, which is relative to the base, or nil. This one
searches from the present angles; a subclass may know a formula."
    (solve-chain joints (send self :angles)
                 (pose-between (send (car (last joints)) :worldcoords)
                               (send handcoords :worldcoords))
                 goal))
  (:newcoords (new-rot &optional new-pos)
    "Takes the tool there, or warns, stays and gives nil if the joints cannot."
    (let* ((goal (if new-pos (make-coords :rot new-rot :pos new-pos) new-rot))
           (angles (send self :armsol (transform-coords goal toolinverse))))
      (unless angles
        (warn "~s cannot reach ~s~%" (send self :name) goal))
      (or (and angles (send self :config angles))
          ;; A move has already written into rot and pos.
          (progn (send self :set-coords) nil))))

  ;; The hand and the tool
  (:hand (&optional new-hand)
    (when new-hand
      (setq hand new-hand))
    hand)
  (:handcoords () (send handcoords :worldcoords))
  (:tool (&rest message)
    "Gives the toolcoords, after sending them the message if there is one."
    (when message
      (send* toolcoords message)
      (send self :set-tool toolcoords))
    toolcoords)
  (:set-tool (tool &optional offset copy)
    "Takes coordinates relative to the handcoords, or a copy of them, moved on by OFFSET."
    (setq toolcoords (if (or offset copy) (transform-coords tool (as-coords offset)) tool)
          toolinverse (inverse-pose toolcoords))
    (send self :set-coords)
    toolcoords)
  (:reset-tool () (send self :set-tool default-toolcoords nil t))
  (:span () span)
  (:open-fingers (width &optional absolute)
    "Opens the fingers by WIDTH, or to WIDTH if ABSOLUTE, as far as they go. Gives the span."
    (let* ((wanted (float (max 0 (min max-span (if absolute width (+ span width))))))
           (step (scale (/ (- wanted span) 2) openvec)))
      (when left-finger
        (send left-finger :translate step :parent))
      (when right-finger
        (send right-finger :translate (v- step) :parent))
      (setq span wanted)))
  (:close-fingers () (send self :open-fingers 0 t))
  (:get-approach () approach)
  (:set-approach (target) (setq approach target))
  (:get-grasp () grasp)
  (:set-grasp (target) (setq grasp target))
  (:get-affix () affix)
  (:affix (&optional (object grasp))
    "Has the hand carry an object."
    (send self :unfix 0)
    (send handcoords :assoc object)
    (setq affix object))
  (:unfix (&optional (margin 10.0))
    "Lets the object go where it is, and opens the fingers by MARGIN."
    (when affix
      (send handcoords :dissoc affix)
      (send self :open-fingers margin))
    (setq affix nil))

  (:create (&key name ((:base root) (make-cascoords)) ((:joints chain)) ((:hand palm))
                 ((:left-finger left)) ((:right-finger right)) ((:handcoords wrist))
                 ((:toolcoords tool)) (open-direction (float-vector 0 1 0))
                 ((:max-span widest) 100.0) (lefty t) ((:right-handed righty) (not lefty))
                 &allow-other-keys)
    "Each of the JOINTS hangs from the one before it, or is hung there. The fingers start closed."
    (unless chain
      (error value-error "a manipulator needs :joints"))
    (send self :init :name name)
    (setq base root joints chain hand palm left-finger left right-finger right
          openvec (normalize-vector open-direction) max-span widest span 0.0 right-handed righty
          handcoords (make-cascoords) default-toolcoords (as-coords tool))
    (mapc #'hang-joint chain (cons root chain))
    (send (or palm (car (last chain))) :assoc handcoords (as-coords wrist))
    ;; Not by :assoc, which would ask for a move.
    (send self :obey root)
    (push self (cascaded-coords-descendants root))
    (send self :reset-tool)
    self))

(defun hang-joint (joint above)
  (unless (and (derivedp joint rotational-joint) (rotational-joint-axis joint))
    (error type-error "a manipulator wants rotational-joints that have an axis, got ~s" joint))
  (send above :assoc joint (send joint :pose-at (send joint :angle))))
