;;; Bodies that keep their faces as arrays until a program asks for them. The class flat-shape is in
;;; bodies.l, and geo/binding/flat_shape.h tells how it works.
;;;
;;; A closed shape starts as the polygons of its file, which serve for pictures and collisions. It is
;;; settled when its inside matters: shells that overlap are united, and coplanar faces merged.

(in-package "GEOMETRY")

(defun plain-classes-p ()
  "Whether a program leaves the classes of new bodies and their parts to the library."
  (and (eq *body-class* body) (eq *face-class* face) (eq *edge-class* edge) (eq *hole-class* hole)))

(defun flat-body (shape &optional (kind body))
  (let ((made (instance kind :init)))
    (replace-flat-shape made nil shape)
    (remprop made :volume)
    (remprop made :centroid)
    made))

(defun body-of-shape (shape)
  "A flat body, with the properties of any other."
  (let ((made (flat-body shape)))
    (note-mass made)
    made))

(defun shape-face-count (shape)
  (if (flat-shape-loops shape)
      (count-if #'plusp (flat-shape-loops shape))
      (/ (length (flat-shape-corners shape)) 3)))

(defun settle-shape (shape)
  (case (flat-shape-settled shape)
    ((t) shape)
    ((nil) (let ((outer (outer-shape shape)))
             (setf (flat-shape-settled outer) t
                   (flat-shape-settled shape) outer)))
    (otherwise (flat-shape-settled shape))))

(defun settle-body (solid)
  "Gives a flat body its settled shape, and gives that; nil if another thread has made its faces."
  (let ((shape (flat-shape-of solid)))
    (when (and shape (not (eq (flat-shape-settled shape) t))
               (replace-flat-shape solid shape (settle-shape shape)))
      (note-mass solid))
    (flat-shape-of solid)))

(defun shape-box (shape solid)
  (let* ((corners (shape-corners shape (pending-pose solid)))
         (margin (scale *contact-threshold* (v- (cadr corners) (car corners))))
         (made (instantiate bounding-box)))
    (setf (bounding-box-minpoint made) (v- (car corners) margin)
          (bounding-box-maxpoint made) (v+ (cadr corners) margin))
    made))

(defun reshape-flat (solid shape function)
  "Gives SOLID a shape whose points are what FUNCTION makes of those of SHAPE."
  (let ((new (clone shape))
        (points (copy-seq (flat-shape-points shape))))
    (do ((start 0 (+ start 3)))
        ((>= start (length points)))
      (replace points (funcall function (subseq points start (+ start 3))) :start1 start))
    (setf (flat-shape-points new) points)
    (replace-flat-shape solid shape new)))

;;; Making the faces

(defun source-faces (solid shape)
  "For each face of a composed body, the face of a primitive that it is part of. Its origin counts
through the faces of all the primitives."
  (when (and (flat-shape-origins shape) (bodyp solid) (composed-p (body-csg solid)))
    (let ((all (apply #'concatenate vector
                      (mapcar #'(lambda (primitive) (faceset-faces primitive))
                              (send solid :primitive-bodies)))))
      (map cons #'(lambda (origin) (if (< -1 origin (length all)) (svref all origin)))
           (flat-shape-origins shape)))))

(defun color-faces (faces colors)
  (let ((position -1) (known (make-hash-table)))
    (dolist (part faces)
      (let ((packed (aref colors (incf position))))
        (when (>= packed 0)
          (putprop part
                   (or (gethash packed known) (setf (gethash packed known) (unpack-color packed)))
                   :color))))))

(defun faces-of-shape (shape &optional sources)
  (let ((faces (shape-faces shape sources)))
    (when (flat-shape-colors shape)
      (color-faces faces (flat-shape-colors shape)))
    (name-faces faces (flat-shape-ids shape))))

(defun unfold-body (solid)
  "Makes the faces, edges and vertices of a flat body, where it is in the world. They are made for a
twin and handed over at once, so threads that race here all get the same ones."
  (let ((shape (settle-body solid)))
    (when shape
      (let* ((*face-class* face) (*edge-class* edge) (*hole-class* hole)
             (faces (faces-of-shape shape (source-faces solid shape)))
             (twin (instance (if (bodyp solid) body faceset) :init :faces faces
                             :approximated (flat-shape-ids shape)))
             (pose (pending-pose solid)))
        (copy-pose pose (faceset-worldcoords twin))
        (place-vertices twin *contact-threshold*)
        (when (bodyp solid)
          (dolist (part faces)
            (setf (face-mbody part) solid)))
        (copy-pose pose (faceset-worldcoords solid))
        (unless (replace-flat-shape solid shape twin)
          (unfold-body solid))))))

(defun flatten-primitive (solid)
  "A flat body like a primitive that stands at the origin."
  (let ((shape (shape-of-faces (faceset-faces solid))))
    (setf (flat-shape-ids shape) (if (send (car (faceset-faces solid)) :id)
                                     (send-all (faceset-faces solid) :id))
          (flat-shape-settled shape) t)
    (let ((made (body-of-shape shape)))
      (setf (body-csg made) (body-csg solid))
      made)))

;;; Booleans

(defun face-count (solid)
  (let ((shape (flat-shape-of solid)))
    (if shape (shape-face-count shape) (length (faceset-faces solid)))))

(defun operand-origins (operand primitives copies)
  "For each face of OPERAND, the position of its source among the faces of PRIMITIVES, which are the
copies of its own. nil if that is its own position."
  (cond ((not (and (bodyp operand) (composed-p (body-csg operand)))) nil)
        ((flat-shape-of operand) (flat-shape-origins (flat-shape-of operand)))
        (t (let ((positions (make-hash-table :test #'eq)) (position -1))
             (dolist (primitive primitives)
               (dolist (part (faceset-faces primitive))
                 (setf (gethash part positions) (incf position))))
             (map integer-vector
                  #'(lambda (part)
                      (or (gethash (gethash (face-primitive-face part) copies) positions) -1))
                  (faceset-faces operand))))))

(defun trace-origins (shape operands histories copies)
  "The origins of SHAPE rise, and count through the faces of OPERANDS. Makes them count through those
of the primitives in HISTORIES, and gives each face its operand's colour."
  (let* ((origins (or (flat-shape-origins shape) #i()))
         (count (length origins))
         (next 0) (start 0) (first-source 0))
    (dolist (operand operands)
      (let* ((primitives (mapcar #'car (signed-primitives (pop histories) t)))
             (own (operand-origins operand primitives copies))
             (colors (if (flat-shape-of operand) (flat-shape-colors (flat-shape-of operand))))
             (end (+ start (face-count operand))))
        (when (and colors (null (flat-shape-colors shape)))
          (setf (flat-shape-colors shape) (fill (instantiate integer-vector count) -1)))
        (while (and (< next count) (< (aref origins next) end))
          (let* ((position (- (aref origins next) start))
                 (source (if own (aref own position) position)))
            (when colors
              (setf (aref (flat-shape-colors shape) next) (aref colors position)))
            (setf (aref origins next) (if (< source 0) -1 (+ first-source source)))
            (incf next)))
        (setq start end)
        (incf first-source (reduce #'+ (mapcar #'face-count primitives)))))))

(defun compose-flat-bodies (who operator operands)
  (let* ((shape (composed-shape who operator operands))
         (copies (make-hash-table :test #'eq))
         (result (progn (setf (flat-shape-settled shape) t) (body-of-shape shape))))
    (setf (body-csg result) (copy-history (list operator operands) result copies))
    (trace-origins shape operands (cadr (body-csg result)) copies)
    result))
