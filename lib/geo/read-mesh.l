;;; Bodies from mesh files.

(in-package "GEOMETRY")

(defun mesh-scale (rate)
  (let ((rates (if (numberp rate) (list rate rate rate) rate)))
    (unless (and (or (consp rates) (and (vectorp rates) (not (stringp rates))))
                 (eq (length rates) 3)
                 (every #'(lambda (part) (and (numberp part) (< 0 (abs part) *inf*))) rates))
      (error value-error "read-mesh wants as :scale a number or three, finite and not zero, got ~s"
             rate))
    (coerce (map cons #'float rates) float-vector)))

(defun take-common-color (shape)
  "If all faces of a new shape have one colour, takes it from them and gives it."
  (let ((colors (flat-shape-colors shape)))
    (when (and colors (= (count (aref colors 0) colors) (length colors)))
      (setf (flat-shape-colors shape) nil)
      (unpack-color (aref colors 0)))))

(defun read-mesh-parts (file rates ignores-up-axis)
  "The list of the shape of a file, whether it is closed, and the colour of all its faces or nil."
  (multiple-value-bind (shape closed) (read-shape file rates ignores-up-axis)
    (setf (flat-shape-settled shape) (not closed))
    (list shape closed (take-common-color shape))))

(defun read-mesh (file &key ((:scale rate) 1))
  "The contents of an STL, OBJ, COLLADA, PLY or glTF file: a body if the surface is closed, and
otherwise a faceset. SCALE is a factor, or one for each axis; a negative one mirrors."
  (unless (or (stringp file) (pathnamep file))
    (error type-error "read-mesh wants the name of a file, got ~s" file))
  (multiple-value-bind (raw closed color)
      (read-mesh-parts (if (stringp file) file (namestring file)) (mesh-scale rate) nil)
    (let* ((shape (settle-shape raw))
           (made (cond ((plain-classes-p) (if closed (body-of-shape shape) (flat-body shape faceset)))
                       (closed (body-of-faces (faces-of-shape shape) nil))
                       (t (instance faceset :init :faces (faces-of-shape shape))))))
      (when color
        (putprop made color :color))
      made)))
