;;; Defining a class again with other slots, under its instances and subclasses.

(defclass part :super propertied-object :slots (mass))
(defclass bolt :super part :slots (pitch))
(defmethod part (:mass () mass))
(defmethod bolt (:describe () (list (send-super :mass) pitch)))
(setf (get part :unit) :gram)
(setq first-part part
      old-part (make-instance part :mass 1)
      old-bolt (make-instance bolt :mass 2 :pitch 3))
(check (send old-bolt :describe) '(2 3))

(defclass part :super propertied-object :slots (finish mass))
(defclass part :super propertied-object :slots (finish maker mass))
(defmethod part
  (:mass () (* 10 mass))
  (:finish () finish))

(test "later methods reach old instances and subclasses, each by its own layout"
  (check (send old-part :mass) 10)
  (check (send old-bolt :describe) '(20 3))
  (check (send (make-instance bolt :mass 4 :pitch 5) :describe) '(40 5))
  (check (send (make-instance part :mass 6 :finish :zinc) :mass) 60)
  (check (send-message old-bolt part :mass) 20)
  (check (slot old-bolt part 'mass) 2))

(test "a slot that an old instance lacks is no other slot"
  (check-error (send old-bolt :finish) name-error "finish"))

(test "the versions are one class"
  (check (list (derivedp old-part part) (derivedp old-bolt part) (subclassp bolt part)
               (derivedp (instantiate part) first-part) (derivedp old-part bolt))
         '(t t t t nil))
  (check (eq (car (find-method old-bolt :finish)) part) t)
  (check (get part :unit) :gram))

(test "renaming and deleting methods reach old instances"
  (rplaca (assoc :mass (send part :methods)) :weight)
  (check (send old-part :weight) 10)
  (check-error (send old-part :mass) error ":mass"))
