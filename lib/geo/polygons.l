;;; Polygons, and the faces of bodies with their holes.
;;;
;;; The list of vertices ends with its first. Seen from the tip of the normal an outline runs
;;; counter-clockwise; a hole runs the other way, so its own normal opposes its face's.

(in-package "GEOMETRY")

(export '(polygon convexp edges vertices model-normal model-distance make-polygon
          polygon-plist polygon-normal polygon-distance polygon-edges polygon-vertices
          face holes mbody primitive-face id facep make-face-from-vertices *face-class*
          face-plist face-normal face-distance face-convexp face-edges face-vertices
          hole *hole-class*))

(defclass polygon :super plane :slots (convexp edges vertices model-normal model-distance))
(defclass face :super polygon :slots (holes mbody primitive-face id))
(defclass hole :super polygon :slots (myface))

(defparameter *face-class* face)
(defparameter *hole-class* hole)

(defun facep (object) "Whether an object is a face." (derivedp object face))

(defun loops-of (region)
  "A polygon, and its holes if it is a face."
  (cons region (if (facep region) (face-holes region))))

(defun clearance (region point)
  "The distance from POINT to the nearest edge as seen along the normal: negative inside."
  (let ((gap (loop-clearance (polygon-vertices region) (plane-normal region) point)))
    (dolist (opening (cdr (loops-of region)) gap)
      (setq gap (max gap (- (loop-clearance (polygon-vertices opening) (plane-normal region)
                                            point)))))))

(defun neighbouring-edge (region side step)
  "The edge STEP places after SIDE in its loop."
  (dolist (outline (loops-of region) (error value-error "~s is no edge of ~s" side region))
    (let* ((edges (polygon-edges outline))
           (place (position side edges)))
      (when place
        (return (nth (mod (+ place step (length edges)) (length edges)) edges))))))

(defun edges-around (points region)
  "New edges from each point to the next."
  (mapcar #'(lambda (from to) (instance *edge-class* :init :pvertex from :nvertex to :pface region))
          points
          (append (cdr points) (list (car points)))))

(defun vertices-along (edges)
  "The closed list of the vertices that a loop of edges passes."
  (let* ((first (car edges))
         (start (if (send (cadr edges) :end-point (line-nvert first))
                    (line-pvert first)
                    (line-nvert first)))
         (passed (list start)))
    (dolist (side edges (nreverse passed))
      (push (or (send side :end-point (car passed))
                (error value-error "the edges of a polygon must join, but ~s does not" side))
            passed))))

(defmethod polygon
  (:face () self)
  (:edges () edges)
  (:edge (index) (nth index edges))
  (:all-edges () edges)
  (:vertices () vertices)
  (:vertex (index) (nth index vertices))
  (:convexp () convexp)
  (:next-edge (side) (neighbouring-edge self side 1))
  (:previous-edge (side) (neighbouring-edge self side -1))
  (:adjacent-faces () (send-all (send self :all-edges) :another-face (send self :face)))
  (:color (&optional color) (inherited-property self :color color nil nil))

  (:box (&optional tolerance) (instance bounding-box :init vertices tolerance))
  (:boxtest (box &optional tolerance)
    (send (send box :union box tolerance) :intersection (send self :box tolerance)))
  (:vertices-mean () (vector-mean (cdr vertices)))
  (:area () (abs (car (loop-centroid vertices normal))))
  (:perimeter () (reduce #'+ (send-all edges :length)))
  (:volume (&optional (apex #f(0 0 0)))
    "The volume of the cone from APEX."
    (car (faces-mass (list self) apex)))
  (:centroid (&optional apex)
    "The list of the area and its centroid, or of the volume and centroid of the cone from APEX."
    (if apex (faces-mass (list self) apex) (loop-centroid vertices normal)))

  (:visible (viewpoint) (if (faces-viewpoint-p self viewpoint) self))
  (:insidep (point &optional (tolerance *epsilon*))
    "Whether POINT is :inside, :outside or on the :border, as seen along the normal."
    (let ((gap (clearance self point)))
      (cond ((<= (abs gap) tolerance) :border)
            ((< gap 0.0) :inside)
            (t :outside))))
  (:distance (point)
    "The distance to POINT, negative if that is behind the plane."
    (let ((height (+ (v. normal point) distance))
          (gap (clearance self point)))
      (cond ((<= gap 0.0) height)
            (t (* (if (< height (* -1.0e-12 gap)) -1.0 1.0) (norm (float-vector gap height)))))))
  (:coplanar-distance (point)
    (let ((gap (clearance self point)))
      (if (< gap 0.0) :inside gap)))
  (:on-vertex (point &optional (tolerance *contact-threshold*))
    "The list of the vertices at POINT."
    (remove-if-not #'(lambda (vertex) (eps-v= vertex point tolerance))
                   (reverse (faces-vertices (list self)))))
  (:on-edge (point &optional (tolerance *contact-threshold*))
    "The list of the edges through POINT."
    (remove-if-not #'(lambda (side) (send side :on-line-point point tolerance))
                   (reverse (send self :all-edges))))

  (:intersect-point-vector (origin direction)
    "Where a ray meets the plane: (PLACE POINT) with the place of :insidep, or (:outside) if it
leads away, or (:parallel)."
    (let ((slope (v. normal direction)))
      (if (eps-zero slope *parallel-threshold*)
          (list :parallel)
          (let* ((reach (/ (+ (v. normal origin) distance) (- slope)))
                 (point (v+ origin (scale reach direction))))
            (if (< reach 0.0) (list :outside) (list (send self :insidep point) point))))))
  (:intersect-line (from to)
    "The list of the parameter and the point at which a segment passes through, or nil."
    (let ((parameter (send self :intersection from to)))
      (when (and (numberp parameter) (eps-in-range 0.0 parameter 1.0))
        (let ((point (midpoint parameter from to)))
          (unless (eq (send self :insidep point) :outside)
            (list parameter point))))))
  (:intersect-edge (segment) (send self :intersect-line (line-pvert segment) (line-nvert segment)))
  (:intersect-face (other &optional box)
    "Whether the two share a point."
    (surfaces-meet-p self other))

  (:contact-point (point &optional (tolerance *contact-threshold*))
    (if (send self :coplanar-point point tolerance) (send self :insidep point tolerance) :outside))
  (:contact-edge (segment &optional (tolerance *contact-threshold*))
    (segment-rests-on-p self segment tolerance))
  (:contact-plane (other &optional (tolerance *contact-threshold*))
    "How a polygon that faces this one in its plane overlaps it; see :aligned-plane."
    (coplanar-overlap self other -1 tolerance))
  (:aligned-plane (other &optional (tolerance *contact-threshold*))
    "For a polygon in this plane that faces the same way: :including, :included, the crossings of
their edges, or nil."
    (coplanar-overlap self other 1 tolerance))
  (:coplanar-intersections (other &optional tolerance) (edge-crossings self other))
  (:contactp (other &optional (tolerance *contact-threshold*))
    (send self (cond ((float-vector-p other) :contact-point)
                     ((derivedp other line) :contact-edge)
                     (t :contact-plane))
          other tolerance))

  (:reset-normal () "Finds the plane from the vertices." (reset-plane self))
  (:transform-normal (coords)
    "Takes the plane from the model's, as COORDS move it."
    (setq normal (transform (coordinates-rot coords) model-normal)
          distance (- model-distance (v. normal (coordinates-pos coords))))
    self)
  (:set-convexp () (setq convexp (loop-convex-p vertices normal)))
  (:invert ()
    "Turns the polygon over. Its edges keep their faces."
    (setq vertices (reverse vertices)
          edges (reverse edges)
          normal (v- normal)
          distance (- distance)
          model-normal (v- model-normal)
          model-distance (- model-distance))
    t)
  (:init (&key ((:vertices points)) ((:edges sides)) ((:normal given-normal))
               ((:distance given-distance)) &allow-other-keys)
    "Takes a loop of VERTICES, the first not repeated, or of EDGES, or both."
    ;; Models from CAD have faces that have shrunk to a line or a point.
    (unless (and (listp points) (listp sides) (or points (cddr sides)))
      (error value-error "a polygon wants vertices, or three edges or more, got ~s" (or points sides)))
    (setq edges (or sides (edges-around points self))
          vertices (if points (append (last points) points) (vertices-along sides)))
    (send self :reset-normal)
    (when given-normal
      (setq normal given-normal
            distance (- 0.0 (v. normal (car vertices)))))
    (setq distance (or given-distance distance)
          model-normal (copy-seq normal)
          model-distance distance)
    (send self :set-convexp)
    self))

(defun make-polygon (&rest points)
  "The polygon through three points or more."
  (unless (cddr points)
    (error value-error "make-polygon wants three vertices or more, got ~s" points))
  (instance polygon :init :vertices points))

(defmethod face
  (:holes () holes)
  (:all-edges () (apply #'append edges (send-all holes :edges)))
  (:all-vertices () (apply #'append vertices (send-all holes :vertices)))
  (:area () (reduce #'- (send-all holes :area) :initial-value (send-super :area)))
  (:centroid (&optional apex)
    (let ((whole (send-super :centroid apex)))
      (if (or apex (null holes))
          whole
          (let ((area (car whole))
                (moment (scale (car whole) (cadr whole))))
            (dolist (part (send-all holes :centroid))
              (decf area (car part))
              (v- moment (scale (car part) (cadr part)) moment))
            (list area (scale (/ 1.0 area) moment))))))

  (:body (&optional new-body) (if new-body (setq mbody new-body) mbody))
  (:id (&optional new-id) "(:bottom), (:top) or (:side NUMBER...)." (if new-id (setq id new-id) id))
  (:primitive-face (&optional source)
    "The face of a primitive body that this one is a part of."
    (if source (setq primitive-face source) primitive-face))
  (:primitive-body () (and primitive-face (send primitive-face :body)))
  (:body-type () (and mbody (send mbody :body-type)))
  (:primitive-body-type () (and primitive-face (send primitive-face :body-type)))
  (:face-id () (cons (send self :primitive-body-type) id))
  (:copied-primitive-face-p () (and (primitive-body-p mbody) (not (eq primitive-face self))))
  (:color (&optional color) (inherited-property self :color color mbody nil))
  (:reflectance (&optional value) (inherited-property self :reflectance value mbody 0.5))
  (:diffusion (&optional value) (inherited-property self :diffusion value mbody 0.5))

  (:enter-hole (opening)
    (doubt-mesh mbody)
    (send opening :enter-face self)
    (push opening holes))
  (:reset-normal ()
    (doubt-mesh mbody)
    (dolist (opening holes)
      (send opening :reset-normal))
    (reset-plane self))
  (:transform-normal (coords)
    (send-all holes :transform-normal coords)
    (send-super :transform-normal coords))
  (:invert ()
    (doubt-mesh mbody)
    (send-all holes :invert)
    (send-super :invert))
  (:prin1 (&optional (stream t) &rest more)
    (let ((type (and (bodyp mbody) (facep primitive-face) (send self :primitive-body-type))))
      (format stream "#<~a #X~x ~a>" (metaclass-name (class self)) (sys:address self)
              (if (and (consp type) (listp id)) (format nil "~s ~s" (car type) (car id)) ""))))
  (:init (&rest options &key ((:holes openings) holes) ((:id given-id) id) ((:body owner) mbody)
                             ((:primitive-face source) self) &allow-other-keys)
    (send-super* :init options)
    (setq holes openings
          id given-id
          mbody owner
          primitive-face source)
    (dolist (opening holes)
      (send opening :enter-face self))
    self))

(defmethod hole
  (:face (&optional owner) (if owner (setq myface owner) myface))
  (:enter-face (owner) (setq myface owner))
  (:hollowed-faces () "The faces that line the opening." (send self :adjacent-faces))
  (:init (&rest options &key ((:face owner) myface) &allow-other-keys)
    (send-super* :init options)
    (setq myface owner)
    self))

(defun as-vertex-entry (vertex)
  (if (consp vertex) vertex (list vertex)))

(defun make-conic-side-faces (top bottom &optional label)
  "The triangles from the vertex TOP to a loop of vertices, the last first. Vertices are as for
make-face-from-vertices, and the faces' ids hold LABEL."
  (let ((number -1))
    (nreverse
     (mapcar #'(lambda (from to)
                 (let ((side (make-face-from-vertices (list to from top))))
                   (send side :id `(:side ,@(if label (list label)) ,(incf number)))
                   side))
             bottom (append (cdr bottom) bottom)))))

(defun make-face-from-vertices (vertices)
  "A face through VERTICES, each a list of a point and the edges made at it so far. It shares the
edges that it can, and adds its new ones to those lists."
  (let* ((entries (mapcar #'as-vertex-entry vertices))
         (made (instantiate *face-class*)))
    (flet ((edge-between (from to)
             (let ((side (find-if #'(lambda (side)
                                      (and (eq (line-nvert side) (car from))
                                           (eq (line-pvert side) (car to))
                                           (null (edge-nface side))))
                                  (cdr from))))
               (cond (side (setf (edge-nface side) made))
                     (t (setq side (instance *edge-class* :init :pvertex (car from)
                                                                :nvertex (car to) :pface made))
                        (nconc from (list side))
                        (nconc to (list side))))
               side)))
      (send made :init :edges (mapcar #'edge-between (append (last entries) entries) entries))
      made)))
