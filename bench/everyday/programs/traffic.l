;; Objects: vehicles of three classes follow each other round a ring, by small methods.
(defclass vehicle :super object :slots (place pace leader))
(defmethod vehicle
  (:init (&key (at 0.0) (moving 0.0)) (setq place at pace moving) self)
  (:place () place)
  (:pace (&optional new) (if new (setq pace new)) pace)
  (:follow (other) (setq leader other))
  (:top-pace () 30.0)
  (:gap ()
    (let ((gap (- (send leader :place) place)))
      (if (< gap 0.0) (+ gap 2000.0) gap)))
  (:wanted-pace () (min (send self :top-pace) (* 0.6 (send self :gap))))
  (:drive (dt)
    (send self :pace (+ pace (* dt 2.0 (- (send self :wanted-pace) pace))))
    (incf place (* dt pace))
    (when (>= place 2000.0) (decf place 2000.0))))

(defclass lorry :super vehicle :slots (cargo))
(defmethod lorry
  (:init (&rest options &key (carrying 0) &allow-other-keys)
    (setq cargo carrying)
    (send-super :init :at (cadr (member :at options))))
  (:top-pace () (- 25.0 (* 0.5 cargo))))

(defclass learner :super vehicle :slots ())
(defmethod learner
  (:wanted-pace () (min (* 0.9 (send-super :wanted-pace)) (+ 5.0 (send leader :pace)))))

(defun make-vehicle (i)
  (case (mod i 4)
    (0 (instance lorry :init :at (* i 40.0) :carrying (mod i 7)))
    (1 (instance learner :init :at (* i 40.0)))
    (t (instance vehicle :init :at (* i 40.0) :moving 3.0))))

(defun work ()
  (let ((ring nil))
    (dotimes (i 40) (push (make-vehicle i) ring))
    (mapc #'(lambda (ahead behind) (send behind :follow ahead))
          (append (last ring) (butlast ring)) ring)
    (dotimes (i 50000) (send-all ring :drive 0.05))
    (round (reduce #'+ (send-all ring :pace)))))
