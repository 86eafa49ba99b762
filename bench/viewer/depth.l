;;; The microseconds for one image of room73b2, of 640 x 480 pixels with their points, and how many
;;; of some of those pixels have a depth. It runs on irteusgl too.

(load "models/room73b2-scene.l")

(defun microseconds ()
  (let ((now (unix:gettimeofday))) (+ (* 1000000 (car now)) (cadr now))))

(let ((room (list (room73b2)))
      (camera (make-camera-from-param :pwidth 640 :pheight 480 :fx 525 :fy 525 :cx 319.5 :cy 239.5
                                      :create-viewer t))
      (times nil)
      (seen 0)
      shot)
  (send camera :newcoords (make-coords :pos (float-vector 1000 0 1400) :rpy (list -pi/2 0 -1.9)))
  (dotimes (round 12)
    (send camera :rotate 0.02 :z :world)
    (let ((start (microseconds)))
      (send camera :draw-objects room)
      (setq shot (send camera :get-image :with-points t))
      (push (- (microseconds) start) times)))
  (dotimes (row 3072)
    (when (> (aref (send (cdr shot) :points) (* 100 row) 2) 0)
      (incf seen)))
  ;; The first image also takes in the room.
  (format t "~%@@ ~d ~d ~d~%" seen (car (last times)) (nth 5 (sort (butlast times) #'<))))
(exit)
