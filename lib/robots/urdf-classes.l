;;; The classes of a robot that comes from URDF; see beside-irteus.l.
;;;
;;; irteus takes each of a robot's `links` but the first to have a joint of its own in `joint-list`.
;;; So links that are fixed, or whose joint mimics another, are left out of both. They are in the
;;; tree of parent and child links all the same, which is what masses and torques go by.

(in-package "USER")

(defclass geo::urdf-link :super bodyset-link :slots (geo::collision-bodies))

(defmethod geo::urdf-link
  (:init (frame &rest options &key ((:collision-bodies shapes)) &allow-other-keys)
    (send-super* :init frame options)
    (setq geo::collision-bodies shapes)
    (dolist (part (append (send self :bodies) shapes) self)
      (send self :assoc part)))
  (:collision-bodies ()
    "The shapes that collide. :bodies gives those that are seen."
    (send-all geo::collision-bodies :worldcoords)
    geo::collision-bodies)
  (:worldcoords (&optional (level analysis-level))
    "A flat body finds its place when it is asked, so only the others are sent along."
    (when changed
      (send-message self cascaded-coords :worldcoords)
      (unless (eq level :coords)
        (dolist (part geo::bodies)
          (unless (geo::flat-shape-of part)
            (send part :worldcoords)))))
    worldcoords)
  (:make-btmodel (&rest options &key (fat 0) ((:faces chosen)))
    (if chosen
        (send-super* :make-btmodel options)
        (geo::make-union-model self geo::collision-bodies fat)))
  (:make-pqpmodel (&rest options &key (fat 0) ((:faces chosen)))
    (if chosen
        (send-super* :make-pqpmodel options)
        (geo::make-triangle-model self geo::collision-bodies fat))))

;;; Joints

(defclass geo::urdf-fixed-joint :super rotational-joint)

(defmethod geo::urdf-fixed-joint
  (:init (&rest options) (send-super* :init :min 0.0 :max 0.0 options))
  (:joint-angle (&rest ignored) 0.0)
  (:joint-dof () 0))

(defclass geo::urdf-joint-group :super propertied-object :slots (joint-list))

(defmethod geo::urdf-joint-group
  (:init (title chain)
    "Stands for a planar or floating joint, which is a CHAIN of simple ones."
    (send self :name title)
    (setq joint-list chain)
    self)
  (:joint-list () joint-list)
  (:joint-dof () (length joint-list))
  (:parent-link () (send (car joint-list) :parent-link))
  (:child-link () (send (car (last joint-list)) :child-link))
  (:joint-angle (&optional angles &rest options)
    (when angles
      (map cons #'(lambda (part value) (send* part :joint-angle value options)) joint-list angles))
    (coerce (send-all joint-list :joint-angle) float-vector)))

(defun geo::follow-leader (follower)
  "Moves a mimic joint to where its leader puts it, even beyond its own limits, as ROS does."
  (multiple-value-bind (leader multiplier offset) (get follower :mimic)
    (let* ((given (send leader :angle-to-speed (send leader :joint-angle)))
           (value (send follower :speed-to-angle (+ (* multiplier given) offset)))
           (low (send follower :min-angle))
           (high (send follower :max-angle)))
      (send follower :min-angle value)
      (send follower :max-angle value)
      (send follower :joint-angle value)
      (send follower :min-angle low)
      (send follower :max-angle high))))

(defun geo::add-follower-column (follower jacobian row column target more)
  "Adds what a mimic joint does to TARGET to its leader's column. MORE are irteus's last arguments."
  (when (geo::hangs-from-p target (send follower :child-link))
    (let ((own (make-matrix 6 1))
          (direction (follower . axis))
          (frame (send (send follower :parent-link :copy-worldcoords)
                       :transform (follower . default-coords))))
      (send* follower :calc-jacobian own 0 0 follower
             (if (symbolp direction)
                 (scale (if (memq direction '(:x :y :z)) 1 -1)
                        (case direction ((:x :-x) #f(1 0 0)) ((:y :-y) #f(0 1 0)) (t #f(0 0 1))))
                 direction)
             (send follower :child-link) frame nil target more)
      (dotimes (i (min 6 (- (array-dimension jacobian 0) row)))
        (incf (aref jacobian (+ row i) column) (* (second (get follower :mimic)) (aref own i 0)))))))

(defmacro geo::define-leader (name super)
  "A class of joints that others mimic."
  `(progn
     (defclass ,name :super ,super :slots (geo::followers))
     (defmethod ,name
       (:followers () geo::followers)
       (:lead (follower multiplier offset)
         (setf (get follower :mimic) (list self multiplier offset))
         (push follower geo::followers)
         (geo::follow-leader follower))
       (:joint-angle (&rest arguments)
         (prog1 (send-super* :joint-angle arguments)
           (when (car arguments)
             (mapc #'geo::follow-leader geo::followers))))
       (:joint-velocity (&optional rate)
         (dolist (follower (and rate geo::followers))
           (send follower :joint-velocity (* rate (second (get follower :mimic)))))
         (send-super :joint-velocity rate))
       (:joint-acceleration (&optional rate)
         (dolist (follower (and rate geo::followers))
           (send follower :joint-acceleration (* rate (second (get follower :mimic)))))
         (send-super :joint-acceleration rate))
       (:calc-jacobian (jacobian row column &rest arguments)
         (send-super* :calc-jacobian jacobian row column arguments)
         (dolist (follower geo::followers)
           (geo::add-follower-column follower jacobian row column (nth 5 arguments)
                                     (nthcdr 6 arguments)))))))

(geo::define-leader geo::urdf-rotational-leader rotational-joint)
(geo::define-leader geo::urdf-linear-leader linear-joint)

;;; The robot

(defun geo::rigid-base (link)
  "The first link of those that are fixed to LINK."
  (if (derivedp (send link :joint) geo::urdf-fixed-joint)
      (geo::rigid-base (send link :parent-link))
      link))

(defun geo::pairs-that-can-collide (candidates)
  "Links that move as one are a part. A part is not paired with itself, nor with the next one above
it that has a shape, which it meets at their joint."
  (let* ((solid (remove-if-not #'(lambda (link) (link . geo::collision-bodies)) candidates))
         (bases (mapcar #'geo::rigid-base solid))
         (pairs nil))
    (labels ((holder (base)
               (let ((above (and (send base :parent-link) (geo::rigid-base (send base :parent-link)))))
                 (if (or (null above) (memq above bases)) above (holder above)))))
      (do ((rest (mapcar #'(lambda (link base) (list link base (holder base))) solid bases) (cdr rest)))
          ((null rest) (nreverse pairs))
        (dolist (other (cdr rest))
          (unless (or (memq (second other) (cdar rest)) (eq (third other) (second (car rest))))
            (push (cons (caar rest) (car other)) pairs)))))))

(defclass geo::urdf-robot :super robot-model
  :slots (geo::all-links geo::moving-joints geo::collision-pairs))

(defmethod geo::urdf-robot
  (:init (&key ((:name title)) ((:root base)) ((:joints all-joints)) ((:joint-groups groups)))
    (send-super :init :name title)
    (send self :assoc base)
    (dolist (each all-joints)
      (send each :child-link :add-joint each)
      (send each :child-link :add-parent-link (send each :parent-link))
      (send each :parent-link :add-child-links (send each :child-link)))
    (let ((moving (remove-if #'(lambda (each) (derivedp each geo::urdf-fixed-joint)) all-joints)))
      (setq joint-list (remove-if #'(lambda (each) (get each :mimic)) moving)
            links (cons base (send-all joint-list :child-link))
            geo::all-links (cons base (send-all all-joints :child-link))
            geo::moving-joints (append moving groups)
            geo::collision-pairs (geo::pairs-that-can-collide geo::all-links)))
    self)
  (:init-ending ()
    (send-super :init-ending)
    (setq bodies (flatten (send-all geo::all-links :bodies)))
    (dolist (link geo::all-links self)
      (unless (memq link links)
        (send link :make-collisionmodel))))
  (:set-limb (limb chain end)
    (case limb
      (:rarm (setq rarm chain rarm-root-link (car chain) rarm-end-coords end))
      (:larm (setq larm chain larm-root-link (car chain) larm-end-coords end))
      (:rleg (setq rleg chain rleg-root-link (car chain) rleg-end-coords end))
      (:lleg (setq lleg chain lleg-root-link (car chain) lleg-end-coords end))
      (:head (setq head chain head-root-link (car chain) head-end-coords end))
      (:torso (setq torso chain torso-root-link (car chain) torso-end-coords end))))

  (:all-links () "Every link, fixed ones too." geo::all-links)
  (:link (title) (find title geo::all-links :test #'equal :key #'(lambda (each) (send each :name))))
  (:joint (title)
    (find title geo::moving-joints :test #'equal :key #'(lambda (each) (send each :name))))
  (:update-descendants (&rest ignored) (send-all geo::all-links :worldcoords))
  (:init-pose ()
    "Takes each joint as near to zero as it goes."
    (send self :angle-vector
          (map float-vector
               #'(lambda (each) (max (send each :min-angle) (min (send each :max-angle) 0)))
               joint-list)))
  (:gripper (limb &rest arguments)
    (let ((found (send-super* :gripper limb arguments)))
      (if (memq :joint-list arguments)
          (remove-if-not #'(lambda (each) (memq each joint-list)) found)
          found)))

  (:calc-torque-from-vel-acc (&rest options)
    "A joint also bears the load of those that mimic it."
    (let ((torques (send-super* :calc-torque-from-vel-acc options)))
      (dolist (each geo::moving-joints torques)
        (when (get each :mimic)
          (multiple-value-bind (leader multiplier) (get each :mimic)
            (send leader :joint-torque (incf (aref torques (position leader joint-list))
                                             (* multiplier (send each :joint-torque)))))))))

  (:collision-check-pairs (&key ((:links chosen) geo::all-links))
    (remove-if-not #'(lambda (pair) (and (memq (car pair) chosen) (memq (cdr pair) chosen)))
                   geo::collision-pairs))
  (:self-collision-check (&key (mode :all) (pairs geo::collision-pairs)
                               (collision-func 'collision-check))
    "The pairs of links that collide, or with a MODE of :first one such pair."
    (funcall (if (eq mode :first) #'find-if #'remove-if-not)
             #'(lambda (pair) (/= (funcall collision-func (car pair) (cdr pair)) 0))
             pairs))
  (:make-sole-polygon (limb)
    "The bottom of the box round the lowest 5 mm of a leg, or nil if that has no shapes."
    (let* ((top (car (send self limb :links)))
           (leg (and top (cons top (all-child-links top))))
           (points (geo::lowest-points (or (flatten (send-all leg :bodies))
                                           (flatten (send-all leg :collision-bodies)))
                                       5.0)))
      (when points
        (let ((sole (send (make-bounding-box points) :body)))
          (send (send self limb :end-coords :parent) :assoc sole)
          (send self :put (intern (format nil "~a-SOLE-BODY" (symbol-name limb)) *keyword-package*)
                sole)
          (send sole :worldcoords)
          (let ((bottom (car (send sole :get-face nil :bottom))))
            (send bottom :name limb)
            bottom))))))
