;;; Making a body again from its history; see history.l.

(in-package "GEOMETRY")

(defun copy-operand (operand)
  "A copy of a history, whose primitives stand alone where the originals are in the world."
  (if (consp operand)
      (list* (car operand) (mapcar #'copy-operand (cadr operand)) (cddr operand))
      (let ((copy (copy-primitive operand (make-hash-table :test #'eq))))
        (send copy :worldcoords)
        copy)))

(defun model-loops (solid)
  "The corners of each face, in the body's own frame. A face with holes is given as triangles."
  (let ((pose (send solid :worldcoords)))
    (mapcar #'(lambda (corners) (mapcar #'(lambda (vertex) (point-into pose vertex)) corners))
            (mapcan #'(lambda (part)
                        (if (send part :holes) (triangulate part) (list (cdr (face-vertices part)))))
                    (body-faces solid)))))

(defun constructor-form (type)
  "The call that makes a primitive, or nil if its type does not tell."
  (let ((parameters (cdr type)))
    (case (car type)
      (:cube `(make-cube ,@parameters))
      (:cylinder `(make-cylinder ,@(butlast parameters) :segments ,(third parameters)))
      (:prism `(make-prism ',(car parameters) ,(cadr parameters)))
      (:revolution `(make-solid-of-revolution ',(car parameters) :segments ,(cadr parameters)))
      (:torus `(make-torus ',(car parameters) :segments ,(cadr parameters)))
      (:icosahedron `(make-icosahedron ,@parameters))
      (:dodecahedron `(make-dodecahedron ,@parameters)))))

(defun with-steps (form steps)
  (dolist (step steps form)
    (setq form `(send ,form ,@step))))

(defun moved-form (form pose)
  `(send ,form :move-to ,pose :world))

(defun primitive-form (solid)
  (let ((constructor (constructor-form (send solid :body-type))))
    (moved-form (if constructor
                    (with-steps constructor (cdr (body-csg solid)))
                    `(make-body-from-vertices ',(model-loops solid)))
                (send solid :copy-worldcoords))))

(defun operand-form (operand &optional whole)
  "The form for an operand. The steps of a composed body, WHOLE, count in that body's own frame."
  (if (atom operand)
      (primitive-form operand)
      (let ((form (cons (case (car operand) (+ 'body+) (- 'body-) (* 'body*))
                        (mapcar #'operand-form (cadr operand)))))
        (with-steps (if (and whole (cddr operand))
                        `(send ,(moved-form '(instance body :init) (send whole :copy-worldcoords))
                               :replace-shape ,form)
                        form)
                    (cddr operand)))))
