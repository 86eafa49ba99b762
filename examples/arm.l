;;; Four threads each swing an arm of their own past shared obstacles, and note where it hits.
;;; Run it with: nereus examples/arm.l

(defun place (body x y z &optional color)
  (setf (get body :color) color)
  (send body :locate (float-vector x y z))
  (send body :worldcoords)
  body)

(defun make-link (radius &rest parts)
  "A hub that turns about y, joined to the parts."
  (let ((hub (make-cylinder radius (* 2 radius) :segments 32)))
    (send hub :rotate pi/2 :x)
    (apply #'body+ (place hub 0 0 (- radius)) parts)))

(defun make-arm ()
  "The parts of an upright arm, each hanging from the one before."
  (let* ((fork (body- (place (make-cube 90 36 90) 0 0 65) (place (make-cube 60 60 90) 0 0 95)))
         (parts (list (place (make-cylinder 85 110 :segments 32) 0 0 0 :darkgray)
                      (place (make-link 58 (make-cylinder 36 300 :segments 32)) 0 0 150 :orange)
                      (place (make-link 44 (make-cylinder 24 250 :segments 32)) 0 0 450 :orange)
                      (place (make-link 30 fork) 0 0 700 :silver))))
    (mapc #'(lambda (above below) (send above :assoc below)) parts (cdr parts))
    parts))

(defun pose (arm turn)
  (mapc #'(lambda (part degrees axis) (send part :orient (deg2rad degrees) axis :parent))
        arm (list turn 30 75 60) '(:z :y :y :y))
  arm)

(defvar *obstacles*
  (list (place (make-cube 800 600 30) 220 60 -16 :lightgray)
        (place (body- (make-cube 200 160 100) (place (make-cube 170 130 100) 0 0 15))
               420 -100 50 :blue)
        (place (make-cylinder 30 460 :segments 32) 280 280 0 :red)))

(defun hits (from to)
  "The turns, in degrees, at which an arm touches an obstacle."
  (let ((arm (make-arm)) (found nil))
    (do ((turn from (1+ turn))) ((= turn to) (nreverse found))
      (dolist (part (pose arm turn))
        (when (some #'(lambda (obstacle) (send part :intersectp obstacle)) *obstacles*)
          (pushnew turn found))))))

(sys:make-thread 4)
(let* ((threads (mapcar #'(lambda (from) (sys:thread #'hits from (+ from 90))) '(-180 -90 0 90)))
       (blocked (mapcan #'sys:wait-thread threads)))
  (format t "The arm hits the post from ~d to ~d degrees.~%" (car blocked) (car (last blocked))))

(write-picture (list (pose (make-arm) -13) *obstacles*) "arm.svg" :from '(-2 -6 3) :size 640)
