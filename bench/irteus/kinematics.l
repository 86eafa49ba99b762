;;; Inverse kinematics of the sample robot's arm, for 300 poses that it can reach. Runs unchanged
;;; on irteusgl. The result is how many were reached, and the milliseconds.

(load "irteus/demo/sample-robot-model.l")

(defun reachable-pose (robot i)
  (send robot :reset-pose)
  (let ((phase 0))
    (dolist (joint (send robot :rarm :joint-list))
      (send joint :joint-angle (* 25 (sin (* i (incf phase)))) :relative t)))
  (send robot :rarm :end-coords :copy-worldcoords))

(defun count-reached (robot count)
  (let ((reached 0))
    (dotimes (i count reached)
      (let ((target (reachable-pose robot i)))
        (send robot :reset-pose)
        (when (send robot :rarm :inverse-kinematics target :warnp nil :dump-command nil)
          (incf reached))))))

(let* ((robot (instance sample-robot :init))
       (timer (instance mtimer :init))
       (reached (count-reached robot 300)))
  (format t "~%@@ ~d ~d~%" reached (round (* 1000 (send timer :stop)))))
(exit)
