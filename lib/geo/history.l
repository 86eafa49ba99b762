;;; How a body was made.
;;;
;;; The csg of a primitive is ((KIND PARAMETER...) STEP...). That of a composed body is
;;; (OPERATOR (OPERAND...) STEP...), where an operand is a primitive body or such a list. A step is
;;; a message that changed the shape afterwards.

(in-package "GEOMETRY")

(export '(primitive-body-p))

(defun primitive-body-p (object)
  "Whether an object is a body that was not composed of others."
  (and (bodyp object) (send object :primitive-body-p)))

(defun composed-p (history)
  (and (consp history) (atom (car history))))

(defun signed-primitives (operand added)
  "For each primitive of an operand, a pair of it and whether it adds material."
  (if (consp operand)
      (let ((operands (cadr operand)))
        (nconc (signed-primitives (car operands) added)
               (mapcan #'(lambda (next)
                           (signed-primitives next (if (eq (car operand) '-) (not added) added)))
                       (cdr operands))))
      (list (cons operand added))))

(defun as-operand (solid)
  (if (composed-p (body-csg solid)) (body-csg solid) solid))

(defun sift-faces (faces wanted key)
  "The faces whose KEY is WANTED, in the opposite order. If WANTED is nil, all of them as they are."
  (if wanted
      (remove-if-not #'(lambda (part) (eql (funcall key part) wanted)) (reverse faces))
      faces))

(defmethod body
  (:csg (&optional history) (if history (setq csg history) csg))
  (:primitive-body-p () (not (composed-p csg)))
  (:body-type () (if (composed-p csg) (list :complex (car csg)) (car csg)))
  (:primitive-bodies (&rest ignored) (mapcar #'car (signed-primitives (as-operand self) t)))
  (:primitive-groups ()
    "A list of the primitives that were added, and one of those that were taken away."
    (let ((primitives (signed-primitives (as-operand self) t)))
      (list (mapcar #'car (remove-if-not #'cdr primitives))
            (mapcar #'car (remove-if #'cdr primitives)))))
  (:copy-csg () (copy-operand (as-operand self)))
  (:creation-form () "A form that makes this body again." (operand-form (as-operand self) self))
  (:get-face (&optional source kind number)
    "The faces that come from a primitive, or from any of a kind such as :cube; that are :top,
:bottom or :side; and that have a number. nil matches all."
    (let* ((parts (sift-faces faces source
                              #'(lambda (part)
                                  (if (symbolp source)
                                      (car (send part :primitive-body-type))
                                      (send part :primitive-body)))))
           (parts-of-kind (sift-faces parts kind #'(lambda (part) (car (send part :id))))))
      (sift-faces parts-of-kind number #'(lambda (part) (cadr (send part :id))))))
  (:prin1 (&optional (stream t) &rest more)
    (send-super :prin1 stream
                (if (consp csg) (format nil "~s " (send self :body-type)) ""))))
