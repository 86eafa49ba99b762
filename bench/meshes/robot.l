;;; The kinematics and dynamics of robots from URDF files.

(load "timing.l")

(defun time-forward (&rest files)
  "Reports the time of setting all joints and finding the last link, for each robot. They take turns,
so that a change in the machine's speed meets all alike."
  (let ((robots (mapcar #'load-urdf files))
        (least (make-list (length files) :initial-element *inf*))
        (poses nil))
    (dotimes (i 200)
      (push (map float-vector #'(lambda (joint) (* 60 (sin (* (1+ i) (+ joint 1.37))))) '(0 1 2 3 4 5 6))
            poses))
    (dotimes (turn 3 (apply #'report least))
      (setq least
            (mapcar #'(lambda (robot earlier)
                        (let ((tip (car (last (send robot :all-links)))))
                          (min earlier (microseconds-each #'(lambda (pose)
                                                              (send robot :angle-vector pose)
                                                              (send tip :worldcoords))
                                                          poses))))
                    robots least)))))

(defun world-jacobian (robot link)
  "Row after row, with a column for each of the robot's joints, in the frame of the world."
  (let* ((chain (send robot :link-list link))
         (own (and chain (send robot :calc-jacobian-from-link-list chain :rotation-axis t
                               :move-target (make-cascoords :coords (send link :worldcoords) :parent link)
                               :transform-coords (make-coords)))))
    (mapcan #'(lambda (row)
                (mapcar #'(lambda (joint)
                            (let ((column (position (send joint :child-link) chain)))
                              (if column (aref own row column) 0.0)))
                        (send robot :joint-list)))
            '(0 1 2 3 4 5))))

(defun report-dynamics (file states)
  "STATES holds lists of the positions, velocities and accelerations of the free joints, in SI."
  (let ((robot (load-urdf file)) (numbers nil))
    (dolist (state (read-all states) (apply #'report numbers))
      (map cons #'(lambda (joint value) (send joint :joint-angle (send joint :speed-to-angle value)))
           (send robot :joint-list) (first state))
      (setq numbers
            (nconc numbers
                   (coerce (send robot :calc-torque-from-vel-acc :jvv (second state) :jav (third state))
                           cons)
                   (mapcan #'(lambda (link) (world-jacobian robot link))
                           (cdr (send robot :all-links))))))))
