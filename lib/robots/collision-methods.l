;;; What Nereus adds to irteus's classes for collisions; see beside-irteus.l.
;;;
;;; irteus makes a model from the bodies' vertices whether or not they have followed the last move,
;;; which after inverse kinematics they have not. It would also make the faces of flat bodies, and it
;;; has no convex model for a faceset.

(in-package "GEOMETRY")

(defmacro add-model-makers (name)
  "A program in an older image may have methods of its own there."
  `(unless (or (assq :make-btmodel (send ,name :methods)) (assq :make-pqpmodel (send ,name :methods)))
     (defmethod ,name
       (:make-btmodel (&rest options &key (fat 0) &allow-other-keys)
         (if (updated-flat-p (send self :bodies) options)
             (make-hull-model self (send self :bodies) fat)
             (send-super* :make-btmodel options)))
       (:make-pqpmodel (&rest options &key (fat 0) &allow-other-keys)
         (if (updated-flat-p (send self :bodies) options)
             (make-triangle-model self (send self :bodies) fat)
             (send-super* :make-pqpmodel options))))))

(add-model-makers bodyset)
(add-model-makers user::cascaded-link)

(defmethod faceset
  (:make-btmodel (&rest options &key (fat 0) ((:faces chosen)))
    (let ((flat (updated-flat-p (list self) options)))
      (if (if (bodyp self)
              (and flat (not (memq (car (send self :body-type)) '(:cube :cylinder :sphere))))
              (not (or chosen (find-method self :bodies))))
          (make-hull-model self (list self) (* 1.0e-3 fat))
          (send-super* :make-btmodel options))))
  (:make-pqpmodel (&rest options &key (fat 0) &allow-other-keys)
    (if (updated-flat-p (list self) options)
        (make-triangle-model self (list self) fat)
        (send-super* :make-pqpmodel options))))
