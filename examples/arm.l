;;; Four threads each swing an arm of their own past a shared bench, and note where it hits.
;;; Run it with: nereus examples/arm.l

(defun place (body x y z color)
  (send body :locate (float-vector x y z))
  (send body :worldcoords)
  (setf (get body :color) color)
  body)

(defun make-arm ()
  "The parts of an upright arm, each hanging from the one before."
  (let ((parts (list (place (make-cylinder 70 120 :segments 32) 0 0 0 :darkgray)
                     (place (make-link 300 45) 0 0 150 :orange)
                     (place (make-link 250 30) 0 0 450 :silver)
                     (place (make-gripper) 0 0 700 :darkgray))))
    (mapc #'(lambda (above below) (send above :assoc below)) parts (cdr parts))
    parts))

(defun make-link (length radius)
  (let ((hub (make-cylinder (* 1.3 radius) (* 2.4 radius) :segments 32)))
    (send hub :rotate pi/2 :x)
    (send hub :translate (float-vector 0 0 (* -1.2 radius)))
    (body+ (make-cylinder (* 0.8 radius) length :segments 32) hub)))

(defun make-gripper ()
  (body- (place (make-cube 40 90 90) 0 0 0 nil) (place (make-cube 60 60 90) 0 0 25 nil)))

(defun pose (arm turn)
  (mapc #'(lambda (part degrees axis) (send part :orient (deg2rad degrees) axis :parent))
        arm (list turn 35 70 45) '(:z :y :y :y))
  (send-all arm :worldcoords)
  arm)

(defvar *bench*
  (list (place (make-cube 1000 900 30) 180 0 -16 :lightgray)
        (place (body- (make-cube 200 160 120) (place (make-cube 170 130 120) 0 0 15 nil))
               420 -230 60 :blue)
        (place (make-cylinder 35 420 :segments 32) 330 260 0 :red)))

(defun hits (from to)
  "The turns, in degrees, at which an arm touches something on the bench."
  (let ((arm (make-arm)) (found nil))
    (do ((turn from (1+ turn))) ((= turn to) (nreverse found))
      (pose arm turn)
      (when (some #'(lambda (part) (some #'(lambda (thing) (send part :intersectp thing)) *bench*))
                  arm)
        (push turn found)))))

(sys:make-thread 4)
(let* ((threads (mapcar #'(lambda (from) (sys:thread #'hits from (+ from 90))) '(-180 -90 0 90)))
       (blocked (mapcan #'sys:wait-thread threads)))
  (format t "The arm hits the post from ~d to ~d degrees.~%" (car blocked) (car (last blocked))))

(write-picture (list (pose (make-arm) -25) *bench*) "arm.svg")
