;;; How faces and bodies touch.

(in-package "GEOMETRY")

(defun segment-rests-on-p (region segment tolerance)
  "Whether a segment lies in the plane of a polygon and has a point in it."
  (and (send region :coplanar-line segment tolerance)
       (or (not (eq (send region :insidep (line-pvert segment) tolerance) :outside))
           (some #'(lambda (side) (< (send side :distance segment) tolerance))
                 (send region :all-edges)))))

(defun edge-crossings (region other)
  "For each edge of REGION that meets edges of OTHER, a list of it and an entry for each of those:
the edge, and what :intersect-line says."
  (mapcan #'(lambda (side)
              (let ((found nil))
                (dolist (crossed (send other :all-edges))
                  (let ((crossing (send side :intersect-line crossed)))
                    (when (consp crossing)
                      (push (cons crossed crossing) found))))
                (if found (list (cons side found)))))
          (send region :all-edges)))

(defun share-plane-p (region other sense tolerance)
  "Whether two polygons lie in one plane, facing the same way if SENSE is 1 or each other if -1."
  (and (> (* sense (v. (send region :normal) (send other :normal))) 0.0)
       (every #'(lambda (vertex) (send region :coplanar-point vertex tolerance))
              (send other :vertices))))

(defun coplanar-overlap (region other sense tolerance)
  (when (share-plane-p region other sense tolerance)
    (cond ((edge-crossings region other))
          ((eq (send region :insidep (send other :vertex 0) tolerance) :inside) :including)
          ((eq (send other :insidep (send region :vertex 0) tolerance) :inside) :included))))

(defun straddles-p (region other tolerance)
  "Whether REGION has vertices well to both sides of the plane of OTHER."
  (let ((heights (mapcar #'(lambda (vertex) (send other :plane-distance vertex))
                         (send region :vertices))))
    (and (< (reduce #'min heights) (- tolerance)) (> (reduce #'max heights) tolerance))))

(defun ff-relation (region other &optional (tolerance *contact-threshold*))
  "How two faces lie: (:coplanar SENSE COMMON-FACE...) if they overlap in one plane, where SENSE is
:opposing or :equidirection, or (:aligned SENSE) if they lie in it apart; (:intersect) if they
cross; (:point/edge-contact) if they only touch; else nil."
  (let ((sense (cond ((share-plane-p region other 1 tolerance) :equidirection)
                     ((share-plane-p region other -1 tolerance) :opposing))))
    (cond (sense
           (let* ((facing (copy-face-towards other (send region :normal)))
                  (common (flatten (list (face* region facing)))))
             (if common (list* :coplanar sense common) (list :aligned sense))))
          ((not (surfaces-meet-p region other)) nil)
          ((and (straddles-p region other tolerance) (straddles-p other region tolerance))
           (list :intersect))
          (t (list :point/edge-contact)))))

(defun copy-face-towards (region normal)
  "A face with the outline and holes of REGION that looks the way of NORMAL."
  (flet ((corners (outline) (list :vertices (cdr (send outline :vertices)))))
    (let ((copy (instance* face :init
                           :holes (mapcar #'(lambda (opening)
                                              (instance* hole :init (corners opening)))
                                          (cdr (loops-of region)))
                           (corners region))))
      (when (< (v. normal (send copy :normal)) 0.0)
        (send copy :invert))
      copy)))

(defun related-faces (a b selector)
  (send-all (list a b) :worldcoords)
  (let ((found nil))
    (dolist (one (send a :faces) found)
      (dolist (other (send b :faces))
        (let ((relation (send one selector other)))
          (when relation
            (push (list one other relation) found)))))))

(defun contacting-faces (a b)
  "For each face of A that a face of B rests on, a list of both and what :contact-plane says."
  (related-faces a b :contact-plane))

(defun aligned-faces (a b)
  "The pairs of a face of A and a face of B that overlap in one plane and look the same way."
  (mapcar #'butlast (related-faces a b :aligned-plane)))

(defun contact-or-overlap (a b tolerance)
  "nil for bodies more than TOLERANCE apart, :intersect if their common part is thicker than that,
and else :contact."
  (let ((gap (car (body-distance a b))))
    (cond ((or (null gap) (> gap tolerance)) nil)
          ((> gap 0.0) :contact)
          ((sheet-relation a b tolerance))
          (t (let ((common (body* a b)))
               (if (and (> (face-count common) 0)
                        (> (* 2 (send common :volume)) (* tolerance (send common :area))))
                   :intersect
                   :contact))))))
