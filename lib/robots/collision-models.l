;;; irteus's collision models, and how they are made of flat bodies without making their faces.
;;;
;;; A model is an ordinary object, so that a copy or an image of a robot collides as the robot did.

(in-package "GEOMETRY")

(defclass convex-model :super object :slots (kind numbers margin) :hidden (hull-map))
(defclass triangle-model :super object :slots (shape) :hidden (gathering))

(defun shape-of-bodies (bodies frame &optional (fat 0))
  "One shape with the faces of all BODIES, as they are seen from the coordinates FRAME."
  (let ((back (inverse-pose frame)))
    (joined-shape (mapcar #'(lambda (part)
                              (let ((shape (flat-shape-of part)) (pose (send part :worldcoords)))
                                (if shape
                                    (cons shape (transform-coords back pose))
                                    (cons (shape-of-faces (send part :faces)) back))))
                          bodies)
                  fat)))

(defun make-hull-model (owner bodies margin)
  "Gives OWNER the hull of BODIES, grown by MARGIN metres, as its model for Bullet's functions."
  (let* ((points (flat-shape-points (shape-of-bodies bodies (send owner :worldcoords))))
         (model (btmakemeshmodel (scale 1.0e-3 points points) (/ (length points) 3))))
    (btsetmargin model margin)
    (setf (get owner :btmodel) model)))

(defun make-union-model (owner bodies fat)
  "Gives OWNER a model with a convex part for each of BODIES, which hang from it."
  (setf (get owner :btmodel)
        (union-of-models
         (mapcar #'(lambda (part)
                     (let ((pose (copy-pose part)))
                       (scale 1.0e-3 (coordinates-pos pose) (coordinates-pos pose))
                       (cons (send part :make-btmodel :fat fat) pose)))
                 bodies))))

(defun make-triangle-model (owner bodies fat)
  "Gives OWNER the triangles of BODIES as its model for PQP's functions."
  (let ((model (pqpmakemodel)))
    (setf (triangle-model-shape model)
          (or (and (zerop fat) (flat-shape-of owner))
              (shape-of-bodies bodies (send owner :worldcoords) fat)))
    (setf (get owner :pqpmodel) model)))

(defun updated-flat-p (bodies options)
  "Brings BODIES up to date, and says whether a model of them is to be made here, not by irteus."
  (send-all bodies :worldcoords)
  (and (not (cadr (memq :faces options))) (some #'flat-shape-of bodies)))

(defun lowest-points (bodies depth)
  "The vertices of BODIES, in the world, that are within DEPTH of the lowest."
  (let ((numbers (flat-shape-points (shape-of-bodies bodies *world-coords*)))
        (lowest *inf*)
        (points nil))
    (do ((z 2 (+ z 3)))
        ((>= z (length numbers))
         (remove-if #'(lambda (point) (> (aref point 2) (+ lowest depth))) points))
      (setq lowest (min lowest (aref numbers z)))
      (when (<= (aref numbers z) (+ lowest depth))
        (push (subseq numbers (- z 2) (1+ z)) points)))))
