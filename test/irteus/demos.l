;;; Runs the demos that irteus's own irteus-demo.l leaves out.

;; demo.l brings a function named test.
(setf (symbol-function 'demo-test) (symbol-function 'test))
(load "irteus/demo/demo.l")

(defmacro do-until-key (&rest forms)
  `(dotimes (round-number 10) ,@forms))

(defun load-demo (name)
  (load (format nil "irteus/demo/~a.l" name)))

(demo-test "the cocktail shaker ends within its joints' limits"
  (load-demo "function-ik")
  (shake-cocktail)
  (check (every #'(lambda (joint)
                    (<= (send joint :min-angle) (send joint :joint-angle) (send joint :max-angle)))
                (send *robot* :joint-list))
         t))

(demo-test "a motion in the null space moves the robot"
  (load-demo "null-space-ik")
  (null-space-ik)
  (check (equal (copy-seq (send *robot* :angle-vector)) (send *robot* :reset-pose)) nil))

(demo-test "the tower of Hanoi ends on the second table"
  (load-demo "hanoi")
  (hanoi-setup)
  (hanoi-execute 3)
  (check-near (mapcar #'(lambda (disk) (subseq (send disk :worldpos) 0 2)) *disks*)
              (make-list 3 :initial-element #f(550 0))
              1.0e-3))

(demo-test "the sample room has things in it"
  (load-demo "scene")
  (check (> (length (send (sample-room) :objects)) 0) t))

(demo-test "the collision demos show their objects"
  (load-demo "sample-collision")
  (dolist (demo '(sample-collision-distance-body sample-collision-distance-sphere
                  sample-collision-distance-cube sample-collision-distance-cylinder
                  sample-collision-distance-conv sample-collision-distance-link))
    (objects (list (make-cube 1 1 1)))
    (funcall demo)
    (check (length (objects)) 2)))

(demo-test "the cameras' demos find the point that irteusgl finds, and the box by stereo"
  (load-demo "sample-camera-model")
  (sample-get-camera-image-1)
  (check (let ((rgb (send (read-image-file "sample-get-camera-image-1.ppm") :pixel-list 160 120)))
           (> (third rgb) (+ (first rgb) 100)))
         t)
  (sample-get-camera-image-2)
  (check-near (matrix-row (send *points* :points) (+ 250 (* 640 20))) #f(-36.9358 -84.7663 212.58) 0.01)
  (sample-robot-camera)
  (check (let ((rgb (send (read-image-file "camera-image.png") :pixel-list (round (elt sp1 0))
                          (round (elt sp1 1)))))
           (> (first rgb) (+ (third rgb) 100)))
         t))
