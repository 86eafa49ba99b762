;;; Sets of faces that move as one, and the solids among them.
;;;
;;; model-vertices hold the shape in the body's own frame. `vertices` are the same points in the
;;; world, shared with the edges and faces, and are overwritten when :worldcoords sends :update.

(in-package "GEOMETRY")

(export '(faceset box faces model-vertices faceset-plist faceset-box faceset-faces faceset-edges
          faceset-vertices body csg bodyp *body-class* *bodies* body-plist body-box body-faces
          body-edges body-vertices body-model-vertices body-convexp body-csg body-interference))

(defclass faceset :super cascaded-coords
  :slots ((box :type lisp::deferred) (faces :type lisp::deferred) (edges :type lisp::deferred)
          (vertices :type lisp::deferred) (model-vertices :type lisp::deferred))
  :hidden (query-mesh query-mesh-checked))

;; What stands in the deferred slots of a mesh until its faces are needed; see flat-bodies.l.
(defclass flat-shape :super object
  :slots (points corners loops colors origins ids settled)
  :hidden (query-mesh lock))

(defmethod flat-shape
  (:supply (owner name) (if (eq name 'box) (shape-box self owner) (unfold-body owner))))

(defun settled-shape (solid)
  "The shape of a flat body, made fit for questions about its inside; or nil for any other."
  (and (flat-shape-of solid) (settle-body solid)))

(defun reshape-model (shape function)
  "Overwrites each model vertex with what FUNCTION makes of it."
  (let ((flat (settled-shape shape)))
    (unless (and flat (reshape-flat shape flat function))
      (dolist (vertex (faceset-model-vertices shape))
        (replace vertex (funcall function vertex)))))
  (send shape :update)
  shape)

(defun parts-in-box (parts box)
  (remove-if-not #'(lambda (part) (send part :boxtest box)) parts))

(defmethod faceset
  (:faces (&rest ignored) faces)
  (:face (index) (nth index faces))
  (:edges () edges)
  (:all-edges () edges)
  (:edge (index) (nth index edges))
  (:vertices () vertices)
  (:vertex (index) (nth index vertices))
  (:holes () (mapcan #'(lambda (part) (copy-seq (cdr (loops-of part)))) faces))
  (:color (&optional color) (inherited-property self :color color nil nil))
  (:reflectance (&optional value) (inherited-property self :reflectance value nil 0.5))
  (:diffusion (&optional value) (inherited-property self :diffusion value nil 0.5))

  (:update () (send self :reset-vertices))
  (:reset-vertices () (place-vertices self *contact-threshold*))
  (:box () box)
  (:newbox (&optional (tolerance *contact-threshold*)) (fit-box self tolerance))
  (:common-box (other &optional tolerance)
    "The part that the two boxes share, or nil."
    (send self :worldcoords)
    (when (derivedp other cascaded-coords)
      (send other :worldcoords))
    (send (send self :box) :intersection (send other :box) tolerance))

  (:translate-vertices (offset)
    "Moves the shape within its own frame."
    (reshape-model self #'(lambda (vertex) (v+ vertex offset))))
  (:rotate-vertices (turn axis)
    "Turns the shape within its own frame."
    (let ((matrix (rotation-matrix turn axis)))
      (reshape-model self #'(lambda (vertex) (transform matrix vertex)))))
  (:magnify (rate &optional axis)
    "Scales the shape about its own origin, or only along :x, :y or :z."
    (let ((rates (case axis
                   ((nil) (list rate rate rate))
                   (:x (list rate 1 1))
                   (:y (list 1 rate 1))
                   (:z (list 1 1 rate))
                   (t (error value-error ":magnify wants :x, :y or :z as its axis, got ~s" axis)))))
      (reshape-model self #'(lambda (vertex) (map float-vector #'* vertex rates)))))
  (:reset-model-vertices ()
    "Takes the vertices as they are in the world for the shape."
    (mapc #'(lambda (model vertex) (replace model (point-into worldcoords vertex)))
          model-vertices vertices)
    (send self :update)
    self)

  (:visible-faces (viewpoint)
    (remove-if-not #'(lambda (part) (send part :visible viewpoint)) faces))
  (:visible-edges (viewpoint) (faces-edges (send self :visible-faces viewpoint)))
  (:contour-edges (viewpoint)
    (remove-if-not #'(lambda (side) (send side :contourp viewpoint)) (reverse edges)))
  (:non-contour-edges (viewpoint)
    "The edges that have a visible face on both sides."
    (remove-if-not #'(lambda (side)
                       (every #'(lambda (part) (faces-viewpoint-p part viewpoint))
                              (send side :faces)))
                   (reverse edges)))
  (:faces-intersect-with-point-vector (origin direction)
    "For each face that a ray passes through, a list of it and the point."
    (send self :worldcoords)
    (let ((hits nil))
      (dolist (part faces hits)
        (let ((hit (send part :intersect-point-vector origin direction)))
          (when (memq (car hit) '(:inside :border))
            (push (list part (cadr hit)) hits))))))
  (:distance (target)
    "To a point: a list of the distance, negative inside, and the nearest face. To a plane: of the
least height over it and that vertex. To a body: as body-distance."
    (cond ((derivedp target faceset) (body-distance self target))
          ((derivedp target plane)
           (send self :worldcoords)
           (let ((lowest (find-extream vertices
                                       #'(lambda (vertex) (send target :plane-distance vertex))
                                       #'<)))
             (list (send target :plane-distance lowest) lowest)))
          (t (send self :worldcoords)
             (settled-shape self)
             (let ((found (body-clearance self target)))
               (list (car found) (and (cadr found) (nth (cadr found) faces)))))))
  (:intersectp (other) "Whether the two share a point." (bodies-meet-p self other))
  (:intersectp2 (other &optional (tolerance *contact-threshold*))
    "Whether the two :intersect, are only in :contact, or are apart."
    (contact-or-overlap self other tolerance))
  (:intersect-face (other) "Whether a face meets these faces." (surfaces-meet-p self other))

  (:init (&rest options &key ((:faces parts)) ((:edges sides)) ((:vertices points)) color
                             &allow-other-keys)
    "Takes FACES as they are for the shape in its own frame. Other keywords are for the pose."
    (send-super* :init options)
    (when color
      (putprop self color :color))
    (setq faces parts
          edges (or sides (faces-edges parts))
          vertices (or points (faces-vertices parts)))
    (adopt-faces self)
    (fit-box self *contact-threshold*)
    self))

(defclass body :super faceset :slots ((convexp :type lisp::deferred) evertedp csg))

(defparameter *body-class* body)
(defparameter *bodies* nil)

(defun bodyp (object) "Whether an object is a body." (derivedp object body))

(defun flat-mass (solid &optional apex)
  "What shape-mass says of a flat body where it is in the world; or nil for any other."
  (let ((shape (settled-shape solid)))
    (and shape (shape-mass shape (pending-pose solid) apex))))

(defun note-mass (solid)
  "Keeps the volume, and the centroid in the body's own frame, as properties."
  (let* ((flat (flat-mass solid))
         (mass (or flat (faces-mass (body-faces solid))))
         (pose (if flat (pending-pose solid) (body-worldcoords solid))))
    (putprop solid (point-into pose (cadr mass)) :centroid)
    (putprop solid (car mass) :volume)))

(defun note-reshaping (solid step)
  (setf (body-csg solid) (append (body-csg solid) (list step)))
  (note-mass solid)
  (send solid :set-convexp))

(defmethod body
  (:box () (if evertedp (box-about-origin 1.0e10) box))
  (:translate-vertices (offset)
    (send-super :translate-vertices offset)
    (note-reshaping self (list :translate-vertices (copy-seq offset))))
  (:rotate-vertices (turn axis)
    (send-super :rotate-vertices turn axis)
    (note-reshaping self (list :rotate-vertices turn axis)))
  (:magnify (rate &optional axis)
    (send-super :magnify rate axis)
    (note-reshaping self (list :magnify (float rate) axis)))
  (:set-convexp ()
    (unless (flat-shape-of self)
      (setq convexp (set-edge-angles edges)))
    self)
  (:evert ()
    "Turns the body inside out."
    (send-all faces :invert)
    (send-all edges :invert)
    (send self :set-convexp)
    (setq evertedp (not evertedp)))
  (:replace-shape (other)
    "Takes over the faces of OTHER, where they are in the world, and its history."
    (send self :worldcoords)
    (setq faces (body-faces other)
          edges (body-edges other)
          vertices (body-vertices other)
          convexp (body-convexp other)
          evertedp (body-evertedp other)
          csg (body-csg other))
    (adopt-faces self)
    (send self :reset-model-vertices)
    (note-mass self)
    self)

  (:euler (&rest angles)
    "The number of holes through the body. With angles, it turns as other coordinates do."
    (if angles
        (send-super* :euler angles)
        (/ (- (+ (length edges) (length (send self :holes)) 2) (length faces) (length vertices))
           2)))
  (:perimeter () (reduce #'+ (send-all edges :length) :initial-value 0.0))
  (:area () (or (fourth (flat-mass self)) (reduce #'+ (send-all faces :area) :initial-value 0.0)))
  (:volume (&optional apex) (car (or (flat-mass self apex) (faces-mass faces apex))))
  (:centroid (&optional apex) (cadr (or (flat-mass self apex) (faces-mass faces apex))))
  (:world-centroid ()
    (send self :worldcoords)
    (send self :centroid))
  (:inertia (&optional (density 1.0))
    "The inertia tensor about the centroid, along the axes of the world."
    (send self :worldcoords)
    (scale-matrix density (or (third (flat-mass self)) (faces-inertia faces))))
  (:extream-point (direction)
    "The first vertex that is farthest in a direction."
    (find-extream vertices #'(lambda (vertex) (v. vertex direction)) #'>))
  (:length (direction)
    (v. direction
        (v- (send self :extream-point direction) (send self :extream-point (v- direction)))))
  (:supporting-faces (&optional (gravity #f(0 0 -1)))
    "The faces straight below the centroid, each in a list with that point."
    (send self :faces-intersect-with-point-vector (send self :world-centroid) gravity))

  (:insidep (point &optional (tolerance *coplanar-threshold*))
    "Whether POINT is :inside, :outside or on the :border."
    (settled-shape self)
    (let ((found (body-clearance self point (max tolerance 1.0e-30))))
      (cond ((cadr found) :border)
            ((< (car found) 0.0) :inside)
            (t :outside))))
  (:constraint (other) (constraint-between self other))
  (:possibly-interfering-faces (region) (parts-in-box faces region))
  (:possibly-interfering-edges (region) (parts-in-box edges region))
  (:possibly-contacting-faces (region) (parts-in-box faces region))
  (:possibly-contacting-edges (region) (parts-in-box edges region))
  (:possibly-contacting-vertices (region)
    (remove-if-not #'(lambda (vertex) (send region :inner vertex)) vertices))

  (:init (&rest options &key approximated primitive &allow-other-keys)
    "PRIMITIVE starts the history. If APPROXIMATED, blunt edges count as part of a curved surface."
    (send-super* :init options)
    (setq convexp (set-edge-angles edges (if approximated 0.7))
          csg (if primitive (list primitive)))
    (let ((mass (faces-mass faces)))
      (putprop self (cadr mass) :centroid)
      (putprop self (car mass) :volume))
    self))

(defun body-of-faces (faces history &rest options)
  "A new body of *body-class*, whose csg is HISTORY."
  (let ((made (instance* *body-class* :init :faces faces options)))
    (setf (body-csg made) history)
    made))

(defun body-interference (&rest bodies)
  "The list of the pairs of bodies that share a point."
  (let ((pairs nil))
    (do-combination (one other bodies)
      (when (send one :intersectp other)
        (push (list other one) pairs)))
    pairs))
