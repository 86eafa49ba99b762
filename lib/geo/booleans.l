;;; Composing bodies. geo/boolean finds the faces; this file keeps the history.
;;;
;;; The primitives in the csg of a composed body (see history.l) are copies that hang from it, so
;;; they move with it.

(in-package "GEOMETRY")

(defun placed-operand (who operand)
  "OPERAND, with its vertices where it is in the world."
  (unless (derivedp operand faceset)
    (error type-error "~a wants a body, got ~s" who operand))
  (send operand :worldcoords)
  (settled-shape operand)
  operand)

(defun copy-primitive (original copies)
  "A plain body like ORIGINAL, where that is in the world. COPIES gets the copy of each face,
unless it is flat."
  (let* ((world (send original :worldcoords))
         (shape (settled-shape original))
         (copy (if shape (flat-body shape) (body-of-faces (model-faces original) nil))))
    (unless shape
      (dolist (face (faceset-faces copy))
        (setf (gethash (face-primitive-face face) copies) face
              (face-primitive-face face) face)))
    (setf (body-csg copy) (if (derivedp original body) (copy-tree (body-csg original)))
          (faceset-plist copy)
          (mapcar #'(lambda (entry) (cons (car entry) (cdr entry))) (faceset-plist original))
          (get copy :copied-primitive) t)
    (send copy :replace-coords world)
    copy))

(defun copy-history (operand owner copies)
  "The part of OWNER's csg that stands for OPERAND, a body or a part of a body's csg."
  (let ((tree (if (derivedp operand body) (body-csg operand) operand)))
    (if (composed-p tree)
        (list* (car tree)
               (mapcar #'(lambda (part) (copy-history part owner copies)) (cadr tree))
               (cddr tree))
      (let ((copy (copy-primitive operand copies)))
        (send owner :assoc copy)
        (send copy :worldcoords)
        copy))))

(defun compose-bodies (who operator operands)
  (dolist (operand operands)
    (placed-operand who operand))
  (when (and (some #'flat-shape-of operands) (plain-classes-p))
    (return-from compose-bodies (compose-flat-bodies who operator operands)))
  (let* ((result (body-of-faces (composed-faces who operator operands) nil))
         (faces (faceset-faces result))
         (copies (make-hash-table :test #'eq :size (+ 16 (* 2 (length faces))))))
    (setf (body-csg result) (copy-history (list operator operands) result copies))
    (dolist (face faces result)
      (let ((source (face-primitive-face face)))
        (setf (face-primitive-face face)
              (or (gethash source copies)
                  (gethash (face-primitive-face source) copies)
                  face))))))

(defun body+ (body1 &rest more-bodies)
  "A new body: the union of the bodies."
  (compose-bodies 'body+ '+ (cons body1 more-bodies)))

(defun body- (body1 &rest more-bodies)
  "A new body: BODY1 less all the others."
  (compose-bodies 'body- '- (cons body1 more-bodies)))

(defun body* (body1 &rest more-bodies)
  "A new body: what all the bodies have in common."
  (compose-bodies 'body* '* (cons body1 more-bodies)))

(defun take-composition (solid composed)
  "Gives SOLID the shape of the body COMPOSED, and its primitives in place of its own."
  (dolist (primitive (send solid :primitive-bodies))
    (send solid :dissoc primitive))
  (dolist (primitive (send composed :primitive-bodies))
    (send solid :assoc primitive))
  (send solid :replace-shape composed))

(defun faces-behind (who solid cutter section-only)
  (unless (derivedp cutter plane)
    (error type-error "~a wants a plane as argument 2, got ~s" who cutter))
  (let ((normal (plane-normal cutter)) (offset (plane-distance cutter)))
    (unless (and (< 0 (norm normal) *inf*) (< (abs offset) *inf*))
      (error value-error "~a wants a plane with a finite normal and distance, got ~s and ~s"
             who normal offset))
    (let ((faces (cut-faces who (placed-operand who solid) normal offset section-only)))
      (dolist (face faces faces)
        (setf (face-primitive-face face) (face-primitive-face (face-primitive-face face)))))))

(defun body/ (body1 cutting-plane)
  "A new body: the part of BODY1 that is behind the normal of CUTTING-PLANE."
  (body-of-faces (faces-behind 'body/ body1 cutting-plane nil) nil))

(defun cut-body (body1 cutting-plane)
  "The list of the faces of the cross-section of BODY1 in CUTTING-PLANE."
  (faces-behind 'cut-body body1 cutting-plane t))

(defun compose-faces (who operator face1 face2)
  (dolist (operand (list face1 face2))
    (unless (derivedp operand polygon)
      (error type-error "~a wants a face, got ~s" who operand)))
  (dolist (vertex (polygon-vertices face2))
    (let ((height (+ (v. (plane-normal face1) vertex) (plane-distance face1))))
      (when (> (abs height) *coplanar-threshold*)
        (error value-error "~a wants coplanar faces, but ~s is ~s off the plane of the first"
               who vertex height))))
  (composed-flat-faces who operator face1 face2))

(defun face+ (face1 face2 &optional tolerance)
  "The list of the union of two coplanar faces, or of the two themselves if they are apart."
  (let ((faces (compose-faces 'face+ '+ face1 face2)))
    (if (cdr faces) (list face1 face2) faces)))

(defun face* (face1 face2 &optional tolerance)
  "The list of the faces that two coplanar faces have in common."
  (compose-faces 'face* '* face1 face2))
