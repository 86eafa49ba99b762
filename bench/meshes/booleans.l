;;; Repeats the differences of manifold.mjs.

(load "timing.l")

(defun subtract (task)
  (let ((a (read-mesh "first.obj"))
        (b (if (eq task :drill)
               (make-cylinder 5 300 :segments 16 :pos (float-vector 11 7 -150))
               (read-mesh "second.obj")))
        (least *inf*)
        (volume 0))
    (dotimes (round 5 (report least volume))
      (let* ((start (processor-seconds)) (result (body- a b)))
        (setq least (min least (* 1000 (- (processor-seconds) start)))
              volume (send result :volume))))))
