;;; Checks a motion plan for interference, a pose at a time, on as many PEs as there are.
;;;
;;;   nereus examples/plan.l
;;;   nereus --target=multipsi --pes=8 examples/plan.l
;;;   mpirun -n 2 nereus --target=multipsi --transport=mpi examples/plan.l
;;;
;;; For a finer check, put '(setq *poses* 20000)' before the file's name.

(defvar *poses* 400)

(defun place (body x y z)
  (send body :locate (float-vector x y z))
  body)

(defun make-arm ()
  "Three links and a hand, each hanging from the one before."
  (let ((links (list (make-cylinder 80 140 :segments 48)
                     (place (make-cylinder 36 300 :segments 48) 0 0 150)
                     (place (make-cylinder 26 250 :segments 48) 0 0 450)
                     (place (make-cone #f(0 0 120) 45 :segments 48) 0 0 700))))
    (mapc #'(lambda (above below) (send above :assoc below)) links (cdr links))
    links))

(defun make-fence ()
  "Twelve posts around the arm, of three heights."
  (let ((posts nil))
    (dotimes (i 12 (nreverse posts))
      (let ((angle (deg2rad (* 30 i))))
        (push (place (make-cylinder 25 (+ 250 (* 90 (mod i 3))) :segments 48)
                     (* 430 (cos angle)) (* 430 (sin angle)) 0)
              posts)))))

(defparameter *waypoints*
  (list #f(-170 10 40 20) #f(-100 35 70 40) #f(-20 15 45 10) #f(50 40 65 50) #f(170 20 60 30))
  "Joint angles in degrees.")

(defun plan-poses (count)
  "So many poses, evenly spread along the waypoints."
  (let ((poses nil) (legs (1- (length *waypoints*))))
    (dotimes (i count (nreverse poses))
      (let* ((way (/ (* legs (float i)) count)) (leg (floor way)))
        (push (midpoint (- way leg) (elt *waypoints* leg) (elt *waypoints* (1+ leg))) poses)))))

(defun make-checker (arm posts)
  "A function from a pose to the number of the post that the arm cuts into most, or nil.
It uses only its own variables and the library, so a PE needs nothing but its copy."
  #'(lambda (pose)
      (mapc #'(lambda (link degrees axis) (send link :orient (deg2rad degrees) axis :parent))
            arm (coerce pose cons) '(:z :y :y :y))
      (let ((worst nil) (most 0))
        (dotimes (i (length posts) worst)
          (dolist (link arm)
            (when (send link :intersectp (elt posts i))
              (let* ((overlap (body* link (elt posts i)))
                     (volume (if overlap (send overlap :volume) 0)))
                (when (> volume most) (setq worst i most volume)))))))))

(defun print-collisions (verdicts)
  (let ((start 0) (pose 0) (last nil))
    (dolist (post (append verdicts '(nil)))
      (unless (eql post last)
        (when last (format t "Poses ~d to ~d hit post ~d.~%" start (1- pose) last))
        (setq start pose last post))
      (incf pose))
    (format t "~d of ~d poses are free.~%" (count nil verdicts) (length verdicts))))

(print-collisions
 (#+:multipsi psi:pmap #-:multipsi mapcar (make-checker (make-arm) (make-fence)) (plan-poses *poses*)))
