;;; A robot of irteus from a URDF description. The classes are in urdf-classes.l.

(in-package "GEOMETRY")

(lisp::load-embedded "lib/robots/urdf-document.l")
(lisp::load-embedded "lib/robots/urdf-shapes.l")

;;; Links

(defun urdf-inertia (inertial)
  "The tensor about the centroid along the link's axes, in grams and millimetres."
  (let ((element (urdf-child inertial "inertia"))
        (turn (coordinates-rot (urdf-origin inertial)))
        (tensor (make-matrix 3 3)))
    (dotimes (row 3)
      (dotimes (column 3)
        (let ((name (format nil "i~c~c" (char "xyz" (min row column)) (char "xyz" (max row column)))))
          (setf (aref tensor row column) (* 1.0e9 (urdf-number element name 0))))))
    (m* (m* turn tensor) (transpose turn))))

(defun make-urdf-link (name element)
  (let* ((inertial (urdf-child element "inertial"))
         (mass (urdf-child inertial "mass")))
    (instance urdf-link :init (make-cascoords) :name name
              :bodies (urdf-bodies element "visual")
              :collision-bodies (urdf-bodies element "collision")
              :weight (if mass (* 1000.0 (aref (urdf-amounts mass "value" 1) 0)) 0.0)
              :centroid (coordinates-pos (urdf-origin inertial))
              :inertia-tensor (urdf-inertia inertial))))

;;; Joints

(defun urdf-axis (element)
  (let* ((axis (urdf-child element "axis")) (direction (urdf-numbers axis "xyz" 3 #f(1 0 0))))
    (when (= (norm direction) 0)
      (urdf-error axis "the axis of a joint that moves cannot be zero"))
    (map float-vector #'(lambda (part) (/ part (norm direction))) direction)))

(defun axis-name (direction)
  "irteus turns faster about an axis that has a name."
  (or (cdr (assoc direction '((#f(1 0 0) . :x) (#f(0 1 0) . :y) (#f(0 0 1) . :z)
                              (#f(-1 0 0) . :-x) (#f(0 -1 0) . :-y) (#f(0 0 -1) . :-z))
                  :test #'v=))
      direction))

(defun urdf-range (element unit)
  (let* ((limit (urdf-required-child element "limit"))
         (lower (urdf-number limit "lower" 0 t))
         (upper (urdf-number limit "upper" 0 t)))
    (when (> lower upper)
      (urdf-error limit "the lower limit ~a is above the upper one, ~a" lower upper))
    (list :min (funcall unit lower) :max (funcall unit upper))))

(defun urdf-ratings (element)
  "Exporters write 0 for what they do not know, and irteus's own values then hold."
  (mapcan #'(lambda (name keyword)
              (let ((value (abs (urdf-number (urdf-child element "limit") name 0 t))))
                (if (> value 0) (list keyword value))))
          '("velocity" "effort") '(:max-joint-velocity :max-joint-torque)))

(defun plane-freedoms (normal)
  (let* ((across (if (< (abs (aref normal 0)) 0.9) #f(1 0 0) #f(0 1 0)))
         (first (normalize-vector (v- across (scale (v. across normal) normal)))))
    `(("x" :linear ,first) ("y" :linear ,(v* normal first)) ("turn" :rotational ,normal))))

(defun urdf-freedoms (element)
  "For each way in which a joint moves: a name unless it is the only one, :linear or :rotational,
the axis, and the options of its range if it has one."
  (let ((type (urdf-required-attribute element "type")))
    (cond ((string= type "fixed") nil)
          ((string= type "revolute")
           `((nil :rotational ,(urdf-axis element) ,@(urdf-range element #'rad2deg))))
          ((string= type "continuous") `((nil :rotational ,(urdf-axis element))))
          ((string= type "prismatic")
           `((nil :linear ,(urdf-axis element)
                  ,@(urdf-range element #'(lambda (metres) (* 1000.0 metres))))))
          ((string= type "planar") (plane-freedoms (urdf-axis element)))
          ((string= type "floating")
           '(("x" :linear #f(1 0 0)) ("y" :linear #f(0 1 0)) ("z" :linear #f(0 0 1))
             ("yaw" :rotational #f(0 0 1)) ("pitch" :rotational #f(0 1 0))
             ("roll" :rotational #f(1 0 0))))
          (t (urdf-error element "a joint is ~a, not ~s"
                         "revolute, continuous, prismatic, fixed, planar or floating" type)))))

(defun make-moving-joint (element freedom name parent child leads)
  (multiple-value-bind (part kind axis) freedom
    (let ((made (instance* (symbol-value (if (eq kind :linear)
                                             (if leads 'urdf-linear-leader 'user::linear-joint)
                                             (if leads 'urdf-rotational-leader 'rotational-joint)))
                           :init :name name :parent-link parent :child-link child
                           :axis (if (eq kind :linear) (copy-seq axis) (axis-name (copy-seq axis)))
                           (append (or (cdddr freedom) (list :min *-inf* :max *inf*))
                                   (urdf-ratings element)))))
      (dolist (property '(("damping" . :damping) ("friction" . :friction)))
        (when (urdf-attribute (urdf-child element "dynamics") (car property))
          (putprop made (urdf-number (urdf-child element "dynamics") (car property)) (cdr property))))
      (send made :joint-angle (max (send made :min-angle) (min (send made :max-angle) 0.0)))
      made)))

(defun make-urdf-joints (element parent child leads)
  "Hangs CHILD from PARENT, and gives the list of the joints between them. irteus's dynamics know
only joints with one freedom, so several are a chain with weightless links."
  (let ((name (urdf-attribute element "name"))
        (freedoms (urdf-freedoms element))
        (origin (urdf-origin element)))
    (unless freedoms
      (send parent :assoc child origin)
      (return-from make-urdf-joints
        (list (instance urdf-fixed-joint :init :name name :parent-link parent :child-link child))))
    (mapcar #'(lambda (freedom)
                (let* ((own (if (car freedom) (format nil "~a/~a" name (car freedom)) name))
                       (next (if (eq freedom (car (last freedoms))) child (make-urdf-link own nil))))
                  (send parent :assoc next origin)
                  (prog1 (make-moving-joint element freedom own parent next leads)
                    (setq parent next origin (make-coords)))))
            freedoms)))

;;; The tree

(defun joint-end (joint end links)
  "The <link> that a <joint> names as its parent or its child."
  (let* ((element (urdf-required-child joint end)) (name (urdf-required-attribute element "link")))
    (or (gethash name links) (urdf-error element "there is no link named ~s" name))))

(defun urdf-tree (root)
  "The root <link> and then, parents first and else in the file's order, a list for each other link of
its <joint>, its parent and itself."
  (let ((links (urdf-named root "link"))
        (above (make-hash-table :test #'eq))
        (below (make-hash-table :test #'eq)))
    (dolist (joint (urdf-children root "joint"))
      (let ((parent (joint-end joint "parent" links)) (child (joint-end joint "child" links)))
        (when (gethash child above)
          (urdf-error joint "the link ~s has a parent already, by the joint at ~a"
                      (urdf-attribute child "name") (urdf-place (gethash child above))))
        (setf (gethash child above) joint)
        (push (list joint parent child) (gethash parent below))))
    (let* ((tops (remove-if #'(lambda (link) (gethash link above)) (urdf-children root "link")))
           (pending (reverse (gethash (car tops) below)))
           (order nil))
      (when (cdr tops)
        (urdf-error (cadr tops) "no joint leads to the link ~s, and ~s is the root already"
                    (urdf-attribute (cadr tops) "name") (urdf-attribute (car tops) "name")))
      (while pending
        (push (pop pending) order)
        (remhash (third (car order)) above)
        (setq pending (append (reverse (gethash (third (car order)) below)) pending)))
      (dolist (link (urdf-children root "link"))
        (when (gethash link above)
          (urdf-error (gethash link above) "the joints above the link ~s form a loop"
                      (urdf-attribute link "name"))))
      (cons (or (car tops) (urdf-error root "the robot has no link")) (nreverse order)))))

(defun single-freedom-p (joint)
  (member (urdf-attribute joint "type") '("revolute" "continuous" "prismatic") :test #'equal))

(defun urdf-mimicry (joint joints &optional followers)
  "The list of the free <joint> that one follows, the multiplier and the offset; or nil."
  (let* ((mimic (and (single-freedom-p joint) (urdf-child joint "mimic")))
         (leader (and mimic (gethash (urdf-required-attribute mimic "joint") joints))))
    (cond ((null mimic) nil)
          ((memq joint followers) (urdf-error mimic "joints mimic each other in a loop"))
          ((not (single-freedom-p leader))
           (unless followers
             (urdf-warning mimic "there is no moving joint ~s to mimic, so this one is free"
                           (urdf-attribute mimic "joint")))
           nil)
          (t (multiple-value-bind (first rate shift)
                 (or (urdf-mimicry leader joints (cons joint followers)) (list leader 1.0 0.0))
               (let ((multiplier (urdf-number mimic "multiplier" 1)))
                 (list first (* multiplier rate)
                       (+ (* multiplier shift) (urdf-number mimic "offset" 0)))))))))

(defun build-urdf-robot (root)
  (let* ((elements (urdf-named root "joint"))
         (tree (urdf-tree root))
         (mimics (remove-if-not #'cdr
                                (mapcar #'(lambda (joint) (cons joint (urdf-mimicry joint elements)))
                                        (urdf-children root "joint"))))
         (made (make-hash-table :test #'eq))
         (joints nil)
         (groups nil))
    (flet ((link-of (element)
             (or (gethash element made)
                 (setf (gethash element made)
                       (make-urdf-link (urdf-attribute element "name") element)))))
      (dolist (step (cdr tree))
        (let ((chain (make-urdf-joints (car step) (link-of (second step)) (link-of (third step))
                                       (find (car step) mimics :key #'second))))
          (setf (gethash (car step) made) (car chain))
          (when (cdr chain)
            (push (instance urdf-joint-group :init (urdf-attribute (car step) "name") chain) groups))
          (dolist (joint chain)
            (push joint joints))))
      (dolist (mimic mimics)
        (send* (gethash (second mimic) made) :lead (gethash (car mimic) made) (cddr mimic)))
      (instance urdf-robot :init :name (urdf-attribute root "name") :root (link-of (car tree))
                :joints (nreverse joints) :joint-groups groups))))

;;; Limbs

(defun add-urdf-limb (robot limb)
  (unless (and (consp limb) (memq (car limb) '(:rarm :larm :rleg :lleg :head :torso))
               (stringp (second limb)) (stringp (third limb))
               (or (null (fourth limb)) (coordinates-p (fourth limb))))
    (error value-error "load-urdf wants a limb such as (:rarm \"base\" \"tip\"), for ~a, got ~s"
           ":rarm, :larm, :rleg, :lleg, :head or :torso" limb))
  (flet ((link-named (name)
           (or (send robot :link name)
               (error value-error "~a has no link ~s for the limb ~s" *urdf-name* name (car limb)))))
    (let ((base (link-named (second limb))) (tip (link-named (third limb))) (chain nil))
      (do ((link tip (send link :parent-link)))
          ((eq link base))
        (unless link
          (error value-error "the tip ~s of the limb ~s does not hang from its base ~s"
                 (third limb) (car limb) (second limb)))
        (when (memq (send link :joint) (send robot :joint-list))
          (push link chain)))
      (unless chain
        (error value-error "the limb ~s has no joint that moves" (car limb)))
      (let ((end (make-cascoords :name (intern (format nil "~a-END-COORDS" (symbol-name (car limb)))
                                               *keyword-package*))))
        (send tip :assoc end (if (fourth limb) (copy-pose (fourth limb)) (make-coords)))
        (send robot :set-limb (car limb) chain end)))))

(defun load-urdf (source &key limbs packages xacro-arguments)
  "A robot-model of irteus from a URDF or xacro file, or from the text of a robot_description. LIMBS
is a list such as ((:rarm \"base link\" \"tip link\")). PACKAGES is an association list of the names
and folders for package://. XACRO-ARGUMENTS is a list of strings such as \"name:=value\"."
  (unless (or (stringp source) (pathnamep source))
    (error type-error "load-urdf wants the name of a file or a description, got ~s" source))
  (multiple-value-bind (root name folder) (read-urdf-document source xacro-arguments)
    (let ((*urdf-name* name)
          (*urdf-folder* folder)
          (*urdf-packages* packages)
          (*urdf-found* (make-hash-table :test #'equal))
          (*urdf-materials* (urdf-materials root)))
      (unless (string= (car root) "robot")
        (urdf-error root "a URDF file holds a <robot>, not <~a>" (car root)))
      (require :irteus)
      (lisp::load-beside-irteus "lib/robots/collision-methods.l" "lib/robots/urdf-classes.l")
      (let ((robot (build-urdf-robot root)))
        (dolist (limb limbs)
          (add-urdf-limb robot limb))
        (send robot :init-ending)
        robot))))
