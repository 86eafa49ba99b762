(defun v (&rest numbers) (apply #'float-vector numbers))

(defjoint pedestal :shape (make-cube 100 100 20) :offset (v 50 0 0))
(defjoint waist :parent pedestal :axis :z :offset (v 0 0 100) :shape (make-cylinder 30 40))
(defjoint shoulder :parent waist :axis :y :low-limit -2 :high-limit 2)
(defjoint elbow :parent shoulder :axis :y :offset (v 0 0 300))
(defjoint forearm :parent elbow :axis :z :offset (v 0 0 200))
(defjoint wrist :parent forearm :axis :y)
(defjoint flange :parent wrist :axis :z :shape (make-cylinder 20 10) :color :red)
(defjoint thumb :parent flange :shape (make-cube 5 5 20))
(defjoint finger :parent flange :shape (make-cube 5 5 20))
(defmanipulator arm
  :base pedestal :joints (list waist shoulder elbow forearm wrist flange) :hand flange
  :left-finger thumb :right-finger finger :handcoords (make-coords :pos (v 0 0 40))
  :toolcoords (make-coords :pos (v 0 0 10)))

(defun bend () (send arm :config (v 0.2 0.4 0.9 0.1 0.6 0)))

(test "angles place the tool and the shapes"
  (send arm :park)
  (check-near (send arm :worldpos) (v 50 0 650))
  (send arm :config (v pi/2 0 pi/2 0 0 0))
  (check-near (send arm :worldpos) (v 50 250 400))
  (check-near (send (send arm :armsolcoords) :pos) (v 0 240 400))
  (check-near (vector-mean (send flange :vertices)) (v 50 205 400)))

(test "moving the tool turns the joints"
  (bend)
  (let ((goal (send arm :copy-worldcoords)))
    (dolist (mover (list goal arm))
      (send mover :translate (v 20 -60 -100) :world)
      (send mover :rotate 0.3 :x))
    (check-near (send flange :transform-vector (v 0 0 50)) (send goal :pos) 1e-4)
    (check-near (send flange :worldrot) (send goal :rot))))

(test "an arm stays where it is if it cannot do as it is told"
  (bend)
  (let ((place (copy-seq (send arm :worldpos)))
        (*error-output* (make-string-output-stream 200)))
    (check (send arm :translate (v 0 0 5000) :world) nil)
    (check (send arm :config (v 0 3 0 0 0 0)) nil)
    (check-near (send arm :worldpos) place)
    (check-near (send arm :angles) '(0.2 0.4 0.9 0.1 0.6 0.0))))

(test "the tool can be changed, and the base moved"
  (send arm :park)
  (send arm :tool :translate (v 0 0 90))
  (send pedestal :translate (v 0 7 0))
  (check-near (send arm :worldpos) (v 50 7 740))
  (send arm :reset-tool)
  (send pedestal :translate (v 0 -7 0))
  (check-near (send arm :worldpos) (v 50 0 650)))

(test "the hand opens, carries and lets go"
  (send arm :park)
  (check (send arm :open-fingers 30) 30.0)
  (check-near (distance (send thumb :worldpos) (send finger :worldpos)) 30.0)
  (let ((cargo (make-cascoords :pos (v 50 0 700))))
    (send arm :affix cargo)
    (send arm :config (v 0 pi/2 0 0 0 0))
    (send arm :unfix)
    (send arm :park)
    (check-near (send cargo :worldpos) (v 650 0 100))
    (check (send arm :span) 40.0)))

(test "a manipulator can be pictured"
  (check (length (send arm :bodies)) 9)
  (check (probe-file (write-picture arm "arm.svg")) :file))

(defclass rotational-joint :super object :slots (child-link))
(defjoint spare :axis :x)

(test "a program may have a rotational-joint of its own"
  (check (send rotational-joint :methods) nil)
  (check (send spare :angle 0.5) 0.5))
