;;; Coordinates that hang from other coordinates.
;;;
;;; rot and pos are relative to the parent. The pose in the world is kept in `worldcoords` and found
;;; lazily: a move sends :changed down the tree, and the next :worldcoords refreshes that object in
;;; place and sends :update, once. Whenever `changed` is set, it is set in all descendants too.

(in-package "GEOMETRY")

(export '(cascaded-coords parent descendants worldcoords manager changed cascoords make-cascoords))

(defclass cascaded-coords :super coordinates
  :slots (parent descendants worldcoords manager changed))

(defun hangs-from-p (coords ancestor)
  "Whether ANCESTOR is COORDS or lies above them."
  (while (and (derivedp coords cascaded-coords) (not (eq coords ancestor)))
    (setq coords (cascaded-coords-parent coords)))
  (eq coords ancestor))

(defmethod cascaded-coords
  (:parent () parent)
  (:descendants () descendants)
  (:inheritance ()
    "The tree below: a list with an entry for each child, the child and then its own tree."
    (mapcar #'(lambda (child) (cons child (send child :inheritance))) descendants))
  (:leaves ()
    "The coordinates at the ends of the tree below, or these themselves if they have no child."
    (if descendants (flatten (send-all descendants :leaves)) self))
  (:manager (&optional new-manager)
    (when new-manager
      (setq manager new-manager))
    manager)

  (:assoc (child &optional relative)
    "Hangs CHILD here: where it is in the world, or else at the coordinates RELATIVE."
    (unless (derivedp child cascaded-coords)
      (error type-error ":assoc wants cascaded-coords, got ~s" child))
    (unless (memq child descendants)
      (when (hangs-from-p self child)
        (error value-error ":assoc cannot hang ~s below itself" child))
      (unless (coordinates-p relative)
        (setq relative (pose-between (send self :worldcoords) (send child :worldcoords))))
      (send child :obey self)
      (send child :newcoords relative)
      (push child descendants)
      child))
  (:dissoc (child)
    "Lets CHILD go, and leaves it where it is in the world."
    (when (memq child descendants)
      (let ((world (copy-pose (send child :worldcoords))))
        (send child :disobey self)
        (setq descendants (remove child descendants))
        (send child :newcoords world)
        child)))
  (:clear-assoc ()
    (dolist (child descendants)
      (send self :dissoc child)))
  (:obey (new-parent)
    (when parent
      (send parent :dissoc self))
    (setq parent new-parent))
  (:disobey (old-parent)
    (when (eq old-parent parent)
      (setq parent nil)))

  (:newcoords (new-rot &optional new-pos)
    (if new-pos
        (setq rot new-rot pos new-pos)
        (setq pos (coordinates-pos new-rot) rot (coordinates-rot new-rot)))
    (send self :changed)
    self)
  (:changed ()
    "Notes that the pose in the world is out of date, here and below."
    (unless changed
      (setq changed t)
      (dolist (child descendants)
        (send child :changed))))
  (:update () "Sent when the pose in the world has been refreshed, for subclasses to follow." nil)
  (:worldcoords ()
    "The pose in the world. Later moves overwrite these coordinates."
    (when changed
      (if parent
          (transform-coords (send parent :worldcoords) self worldcoords)
          (copy-pose self worldcoords))
      (send self :update)
      (setq changed nil))
    worldcoords)
  (:worldrot () (coordinates-rot (send self :worldcoords)))
  (:worldpos () (coordinates-pos (send self :worldcoords)))
  (:copy-worldcoords (&optional destination) (copy-pose (send self :worldcoords) destination))
  (:parentcoords () (if parent (send parent :worldcoords) (send-super :parentcoords)))

  (:transform-vector (point) (point-out-of (send self :worldcoords) point))
  (:rotate-vector (direction) (transform (coordinates-rot (send self :worldcoords)) direction))
  (:inverse-transform-vector (point) (point-into (send self :worldcoords) point))
  (:inverse-transformation (&optional into) (inverse-pose-into (send self :worldcoords) into))
  (:rotate (angle &optional axis (wrt :local))
    (if (and (or (eq wrt :local) (eq wrt :parent)) (symbolp axis) (numberp angle))
        (send self :newcoords (rotate-matrix rot angle axis (eq wrt :parent) rot) pos)
        (send self :rotate-with-matrix (as-rotation angle axis) wrt)))
  (:rotate-with-matrix (matrix wrt) (send self :newcoords (turn-rotation self matrix wrt) pos))
  (:orient-with-matrix (matrix wrt) (send self :newcoords (set-rotation self matrix wrt) pos))

  (:init (&rest options &key ((:parent new-parent)) &allow-other-keys)
    "With a PARENT, the other keywords still give the pose in the world."
    (send-super* :init options)
    (setq manager self
          changed t
          worldcoords (copy-pose self))
    (when new-parent
      (send new-parent :assoc self))
    self))

(defun make-cascoords (&rest options)
  "New cascaded-coords. The keywords are those of make-coords, and :parent."
  (send* (instantiate cascaded-coords) :init options))

(defun cascoords (&rest options)
  "The same as make-cascoords."
  (apply #'make-cascoords options))
