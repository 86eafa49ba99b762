;;; The primitive bodies. Every constructor that takes keywords takes :name, :color and those of
;;; make-cascoords.

(in-package "GEOMETRY")

(export '(make-cube make-prism make-cylinder make-cone make-solid-of-revolution make-torus
          make-icosahedron make-dodecahedron make-gdome make-body-from-vertices))

(defun primitive-of (faces type approximated options)
  (instance* *body-class* :init :faces faces :approximated approximated :primitive type options))

(defun name-faces (faces ids)
  "Gives each face its id, as far as those last."
  (let ((rest faces))
    (dolist (id ids faces)
      (setf (face-id (car rest)) id)
      (pop rest))))

(defun side-ids (count &optional band)
  "The ids of COUNT sides, falling."
  (let ((ids nil))
    (dotimes (number count ids)
      (push (if band (list :side band number) (list :side number)) ids))))

(defun prism-of (bottom sweep type options)
  (let ((faces (prism-faces bottom (if (numberp sweep) (float-vector 0 0 sweep) sweep))))
    (primitive-of (name-faces faces (list* (list :bottom) (list :top) (side-ids (length bottom))))
                  type t options)))

(defun make-prism (bottom sweep &rest options &key primitive &allow-other-keys)
  "The body that a loop of points sweeps along a vector, or up to a height. The points run
clockwise, seen from above."
  (prism-of bottom sweep (or primitive (list :prism bottom sweep)) options))

(defun make-cube (x-size y-size z-size &rest options)
  "A box about the origin."
  (let* ((x (* 0.5 x-size))
         (y (* 0.5 y-size))
         (z (* -0.5 z-size))
         (faces (prism-faces (list (float-vector x y z) (float-vector x (- y) z)
                                   (float-vector (- x) (- y) z) (float-vector (- x) y z))
                             (float-vector 0 0 z-size))))
    (name-faces faces (list (list :bottom) (list :top) (list :side 3 :y) (list :side 2 :x)
                            (list :side 1 :-y) (list :side 0 :-x)))
    (primitive-of faces (list :cube (float x-size) (float y-size) (float z-size)) nil options)))

(defun make-cylinder (radius height &rest options &key (segments 12) &allow-other-keys)
  "A prism around the z axis that stands on the xy plane."
  (let ((made (prism-of (circle-points radius segments) (float height)
                        (list :cylinder (float radius) (float height) segments) options)))
    (putprop made (make-line (float-vector 0 0 0) (float-vector 0 0 height)) :center-axis)
    made))

(defun make-cone (top bottom &rest options &key (segments 16) &allow-other-keys)
  "The cone from the point TOP to a circle of radius BOTTOM in the xy plane, or to a loop of points
that runs clockwise, seen from TOP."
  (let* ((points (if (numberp bottom) (circle-points bottom segments) bottom))
         (faces (cone-faces top points)))
    (primitive-of (name-faces faces (cons (list :bottom) (side-ids (length points))))
                  (list :cone :top points) t options)))

(defun make-solid-of-revolution (points &rest options &key (segments 16) &allow-other-keys)
  "The body that a profile, from top to bottom, sweeps about the z axis. An end off the axis is
closed by a flat face."
  (let* ((made (revolution-faces points segments))
         (ids (list (list :bottom))))
    (dotimes (band (1- (length points)))
      (setq ids (nconc (side-ids segments band) ids)))
    (when (cadr made)
      (push nil ids))
    (primitive-of (name-faces (car made) (subseq ids 0 (length (car made))))
                  (list :revolution points segments) t options)))

(defun make-torus (points &rest options &key (segments 16) &allow-other-keys)
  "The ring that a loop of points sweeps about the z axis. It runs down on its outer side."
  (let ((faces (torus-faces points segments))
        (bands nil))
    (dotimes (band (length points))
      (push (side-ids segments band) bands))
    (primitive-of (name-faces faces (mapcan #'identity (nreverse bands)))
                  (list :torus points segments) nil options)))

(defun make-icosahedron (&optional (radius 1.0) &rest options)
  "The regular body of twenty triangles, with its vertices at RADIUS from the origin."
  (primitive-of (icosahedron-faces radius) (list :icosahedron radius) nil options))

(defun make-dodecahedron (&optional (radius 1.0) &rest options)
  "The regular body of twelve pentagons, with its vertices at RADIUS from the origin."
  (primitive-of (dodecahedron-faces radius) (list :dodecahedron radius) nil options))

(defun make-gdome (dome &rest options)
  "A rounder body than an icosahedron or a dome: each triangle becomes four."
  (primitive-of (dome-faces dome (norm (car (faceset-model-vertices dome))))
                (list :gdome dome) nil options))

(defun make-body-from-vertices (loops &optional ignored)
  "The body with a face for each list of points, counter-clockwise seen from outside. Equal points
are one vertex."
  (let ((entries (make-hash-table :test #'equal)))
    (flet ((entry-at (point)
             ;; Adding zero makes a copy, in which -0.0 has become 0.0.
             (let ((vertex (v+ point #f(0 0 0))))
               (or (gethash vertex entries) (setf (gethash vertex entries) (list vertex))))))
      (primitive-of (mapcar #'(lambda (points) (make-face-from-vertices (mapcar #'entry-at points)))
                            loops)
                    (cons :body-from-vertices loops) nil nil))))
