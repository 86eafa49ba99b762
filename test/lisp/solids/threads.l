;;; Booleans in several threads at once, on operands that they share, while the heap is collected.

(sys:make-thread 3)

(test "threads compose shared bodies"
  (let ((plate (make-cube 100 100 10))
        (drills (mapcar #'(lambda (x) (make-cylinder 4 20 :pos (float-vector x 0 -10)))
                        '(-30 -10 10 30))))
    (send-all (cons plate drills) :worldcoords)
    (flet ((drill ()
             (let (part)
               (dotimes (round 10 (send part :volume))
                 (setq part (reduce #'body- (cons plate drills)))
                 (convex-hull-3d (send part :vertices))
                 (sys:gc)))))
      (check-near (mapcar #'sys:wait-thread (mapcar #'(lambda (i) (sys:thread #'drill)) '(1 2 3)))
                  (make-list 3 :initial-element (- 100000.0 (* 4 48 10)))))))
