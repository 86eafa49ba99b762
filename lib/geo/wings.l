;;; Edges that remember their four neighbours, and finding the edges at a vertex.

(in-package "GEOMETRY")

(defclass winged-edge :super edge :slots (pwing pcwing nwing ncwing))

(defmethod winged-edge
  (:init (&rest options &key ((:pwing p)) ((:pcwing pc)) ((:nwing n)) ((:ncwing nc))
                &allow-other-keys)
    (setq pwing p pcwing pc nwing n ncwing nc)
    (send-super* :init options))
  (:pwing () pwing)
  (:pcwing () pcwing)
  (:nwing () nwing)
  (:ncwing () ncwing)
  (:set-wings ()
    (when pface
      (setq pwing (send-super :pwing) pcwing (send-super :pcwing)))
    (when nface
      (setq nwing (send-super :nwing) ncwing (send-super :ncwing)))
    self))

(defun winged-edge-p (object) "Whether an object is a winged-edge." (derivedp object winged-edge))

(defun add-wings (solid)
  "Replaces the edges of a body by winged edges, in the opposite order, and gives the body."
  (let ((winged (make-hash-table))
        (edges nil))
    (dolist (old (faceset-edges solid))
      (push (instance winged-edge :init :pvertex (edge-pvert old) :nvertex (edge-nvert old)
                                        :pface (edge-pface old) :nface (edge-nface old)
                                        :angle (edge-angle old) :flags (edge-flags old))
            edges)
      (setf (edge-plist (car edges)) (edge-plist old))
      (setf (gethash old winged) (car edges)))
    (dolist (part (faceset-faces solid))
      (dolist (outline (loops-of part))
        (setf (polygon-edges outline)
              (mapcar #'(lambda (old) (gethash old winged)) (polygon-edges outline)))))
    (setf (faceset-edges solid) edges)
    (send-all edges :set-wings)
    solid))

(defun find-connecting-edge (vertex edges &optional (test #'eq))
  "The first of EDGES that ends at VERTEX."
  (find-if #'(lambda (side) (member vertex (send side :vertices) :test test)) edges))

(defun make-vertex-edge-htab (faces)
  "A hash table from each vertex of a body, or of a list of faces, to the edges that end there."
  (let ((table (make-hash-table)))
    (dolist (side (if (listp faces) (faces-edges faces) (send faces :edges)) table)
      (dolist (vertex (send side :vertices))
        (push side (gethash vertex table))))))
