;;; A method's free variable is a slot of the receiver, if that has one of the name.

(setq depth :global)
(defclass pit :slots (label))
(defmethod pit
  (:depth () depth)
  (:dig (amount) (setq depth amount))
  (:reader () #'(lambda () depth))
  (:own (depth) depth))
(check (send (instantiate pit) :depth) :global)

(defclass well :super pit :slots (depth))
(defclass deep-well :super well :slots (rope))

(test "a method that has run sees the slot of a subclass that comes later"
  (let ((well (instantiate deep-well)))
    (check (list (send well :dig 30) (send well :depth) (well-depth well) depth) '(30 30 30 :global))
    (check (funcall (send well :reader)) 30)
    (check (send well :own 2) 2)))

(test "a receiver without the slot still has the global"
  (check (send (instantiate pit) :dig :deeper) :deeper)
  (check (list depth (send (instantiate pit) :depth)) '(:deeper :deeper)))
