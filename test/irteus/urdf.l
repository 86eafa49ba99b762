;;; Robots from URDF: their kinematics, dynamics and collisions.

(defun link-text (name &rest parts) (format nil "<link name='~a'>~{~a~}</link>~%" name parts))

(defun joint-text (name type parent child &rest parts)
  (format nil "<joint name='~a' type='~a'><parent link='~a'/><child link='~a'/>~{~a~}</joint>~%"
          name type parent child parts))

(defun robot-text (&rest parts) (format nil "<robot name='r'>~%~{~a~}</robot>" parts))

(defun mass-text (kilograms place)
  (format nil "<inertial><mass value='~a'/><origin xyz='~a'/></inertial>" kilograms place))

(defun solid-text (shape &optional (place "0 0 0"))
  (format nil "<collision><origin xyz='~a'/><geometry>~a</geometry></collision>" place shape))

(defun crane (&rest options)
  "A boom 1 m long on a mast 2 m high, with a fixed bracket and then a hook that slides on."
  (apply #'load-urdf
         (robot-text
          (link-text "hook" (mass-text 2 "0 0 0") (solid-text "<sphere radius='0.1'/>"))
          (link-text "mast" (mass-text 10 "0 0 1") (solid-text "<box size='0.2 0.2 2'/>" "0 0 1"))
          (link-text "boom" (mass-text 4 "0.5 0 0") (solid-text "<box size='1 0.1 0.1'/>" "0.5 0 0"))
          (link-text "bracket" (mass-text 1 "0 0 0"))
          (joint-text "slide" "prismatic" "bracket" "hook" "<axis xyz='0 -2 0'/>"
                      "<limit lower='0.1' upper='0.5' effort='70' velocity='0'/>")
          (joint-text "weld" "fixed" "boom" "bracket" "<origin xyz='1 0 0' rpy='0 0 1.5707963267948966'/>")
          (joint-text "luff" "continuous" "mast" "boom" "<origin xyz='0 0 2'/><axis xyz='0 1 0'/>"))
         options))

(defun place-of (robot name) (copy-seq (send (send robot :link name) :worldpos)))

(test "links, joints and limits are in irteus's units, parents first"
  (let* ((robot (crane)) (slide (send robot :joint "slide")))
    (check (derivedp robot robot-model) t)
    (check (send-all (send robot :all-links) :name) '("mast" "boom" "bracket" "hook"))
    (check (send-all (send robot :joint-list) :name) '("luff" "slide"))
    (check-near (list (send slide :min-angle) (send slide :max-angle) (send slide :max-joint-torque))
                '(100 500 70))
    (check-near (send robot :init-pose) #f(0 100))
    (send robot :angle-vector #f(-450 300))
    (check-near (list (place-of robot "bracket") (place-of robot "hook")) '(#f(0 0 3000) #f(0 0 3300)))
    (check-near (list (send robot :weight) (send robot :centroid))
                (list 17000 (float-vector 0 0 (/ (+ 10 10 3 6.6) 0.017))))))

(test "torques bear fixed links too"
  (let ((robot (crane)))
    (send robot :angle-vector #f(0 500))
    (check-near (send robot :torque-vector) (float-vector (* -9.80665 (+ 2 1 3)) 0))))

(test "an inertia is turned into the link's axes"
  (let ((robot (load-urdf (robot-text (link-text "a" "<inertial><origin rpy='0 0 1.5707963267948966'/>"
                                                 "<inertia ixx='1' iyy='2' izz='3' ixz='0.5'/></inertial>")))))
    (check-near (scale 1e-9 (array-entity (send (send robot :link "a") :inertia-tensor)))
                #f(2 0 0 0 1 0.5 0 0.5 3))))

(test "a limb solves inverse kinematics through fixed and continuous joints"
  (let ((robot (crane :limbs `((:rarm "mast" "hook" ,(make-coords :pos (float-vector 0 -100 0)))))))
    (send robot :angle-vector #f(0 200))
    (send robot :rarm :inverse-kinematics (make-coords :pos #f(1200 0 2900)) :rotation-axis nil :thre 0.01)
    (check-near (send robot :rarm :angle-vector) (float-vector (rad2deg (atan -0.75)) 400) 0.02)))

(test "a wrong limb is an error"
  (check-error (crane :limbs '((:tail "mast" "hook"))) value-error ":rarm, :larm")
  (check-error (crane :limbs '((:rarm "mast" "claw"))) value-error "no link \"claw\"")
  (check-error (crane :limbs '((:rarm "hook" "mast"))) value-error "does not hang from"))

(defun folding-arm ()
  "Three rods of 1 m. The second joint turns twice as far as the first, and the third back again."
  (load-urdf (robot-text
              (link-text "a") (link-text "b") (link-text "c" (mass-text 1 "1 0 0")) (link-text "d")
              (joint-text "one" "continuous" "a" "b" "<axis xyz='0 -1 0'/>")
              (joint-text "two" "revolute" "b" "c" "<origin xyz='1 0 0'/><axis xyz='0 -1 0'/>"
                          "<limit lower='0' upper='0.1'/><mimic joint='one' multiplier='2'/>")
              (joint-text "three" "prismatic" "c" "d" "<origin xyz='1 0 0'/><axis xyz='0 1 0'/>"
                          "<limit/><mimic joint='two' multiplier='-1' offset='0.25'/>"))))

(test "mimic joints follow, and count in their leader's Jacobian and torque"
  (let* ((robot (folding-arm))
         (rise (+ (cos (/ pi 9)) (* 3 (cos (/ pi 3))))))
    (send robot :angle-vector #f(20))
    (check-near (mapcar #'(lambda (name) (send (send robot :joint name) :joint-angle)) '("two" "three"))
                (list 40 (- 250 (* 1000 (deg2rad 40)))))
    (check-near (matrix-column (send robot :calc-jacobian-from-link-list
                                     (send robot :link-list (send robot :link "d"))
                                     :move-target (let ((tip (make-cascoords)))
                                                    (send (send robot :link "d") :assoc tip (make-coords))
                                                    tip)
                                     :transform-coords (make-coords))
                               0)
                (float-vector (- (+ (sin (/ pi 9)) (* 3 (sin (/ pi 3))))) -2 rise))
    (check-near (send robot :torque-vector) (float-vector (* 9.80665 rise)))))

(test "floating and planar joints are chains of simple ones"
  (let ((robot (load-urdf (robot-text (link-text "a") (link-text "b") (link-text "c" (mass-text 1 "0 0 0"))
                                      (joint-text "free" "floating" "a" "b")
                                      (joint-text "flat" "planar" "b" "c" "<axis xyz='0 0 1'/>")))))
    (send (send robot :joint "free") :joint-angle #f(1 2 3 90 0 0))
    (send (send robot :joint "flat") :joint-angle #f(10 20 45))
    (check-near (place-of robot "c") #f(-19 12 3))
    (check-near (aref (send robot :torque-vector) 2) 9.80665)))

(test "links collide by their collision shapes, but not with their neighbours"
  (let ((robot (crane)))
    (dolist (algorithm '(:pqp :bullet))
      (select-collision-algorithm algorithm)
      (check (mapcar #'(lambda (angle)
                         (send robot :angle-vector (float-vector angle 100))
                         (length (send robot :self-collision-check)))
                     '(0 83))
             '(0 1)))
    (send robot :angle-vector #f(0 100))
    (check-near (car (collision-distance (send robot :link "hook") (send robot :link "mast"))) 900)
    (check (collision-check (send robot :link "bracket") (send robot :link "boom")) 0)))

(test "several shapes of one link leave the room between them free"
  (let ((fork (load-urdf (robot-text (link-text "a" (solid-text "<sphere radius='0.1'/>" "1 0 0")
                                                (solid-text "<cylinder radius='0.1' length='1'/>" "0 0 1")
                                                (solid-text "<sphere radius='0.1'/>" "-1 0 0"))))))
    (check-near (car (collision-distance (send fork :link "a") (make-cube 20 20 20))) 490)))

(test "copies work on their own threads"
  (let* ((robot (crane))
         (gaps (mapcar #'sys:wait-thread
                       (mapcar #'(lambda (reach)
                                   (sys:thread #'(lambda (own)
                                                   (send own :angle-vector (float-vector 0 reach))
                                                   (car (collision-distance (send own :link "hook")
                                                                            (send own :link "mast"))))
                                               (copy-object robot)))
                               '(200 300 400)))))
    (check-near gaps '(1000 1100 1200))))

(test "legs have soles"
  (let* ((shape "<visual><geometry><box size='0.2 0.1 0.04'/></geometry></visual>")
         (robot (load-urdf (robot-text (link-text "hip") (link-text "l" shape) (link-text "r" shape)
                                       (joint-text "lj" "continuous" "hip" "l" "<origin xyz='0 0.2 -1'/>")
                                       (joint-text "rj" "continuous" "hip" "r" "<origin xyz='0 -0.2 -1'/>"))
                           :limbs '((:lleg "hip" "l") (:rleg "hip" "r")))))
    (check-near (cadr (send (send robot :support-polygon :lleg) :centroid)) #f(0 200 -1020) 1e-3)))
