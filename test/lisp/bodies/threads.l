;;; Bodies that threads share, and bodies that they make.

(sys:make-thread 3)

(defun in-threads (function &rest arguments)
  (mapcar #'sys:wait-thread
          (mapcar #'(lambda (i) (apply #'sys:thread function arguments)) '(1 2 3))))

(test "threads may race to make a body's first query"
  (dotimes (round 10)
    (let ((ring (make-torus (list #f(20 0 5) #f(30 0 5) #f(30 0 -5) #f(20 0 -5))))
          (lid (make-cube 99 99 2 :pos (float-vector 0 0 9))))
      (send-all (list ring lid) :worldcoords)
      (check-near (mapcar #'car (in-threads #'body-distance ring lid)) '(3 3 3)))))

(test "each thread builds and moves its own bodies"
  (check (in-threads #'(lambda ()
                         (let ((hits 0))
                           (dotimes (x 200 hits)
                             (when (send (make-cube 99 9 9) :intersectp
                                         (make-cube 2 2 2 :pos (float-vector x 0 0)))
                               (incf hits))))))
         '(51 51 51)))
