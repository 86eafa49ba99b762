;;; Meshes that are convex but for a little are queried through their hulls, with the same answers.

(defun dented-box (depth)
  "A cube of side 100 whose top sinks by DEPTH towards its middle."
  (body- (make-cube 100 100 100)
         (send (make-cone (float-vector 0 0 (* 2 depth)) 80 :segments 4
                          :pos (float-vector 0 0 (+ 50 depth)))
               :rotate pi :x)))

(defun needle (tip) (send (make-cone (float-vector 0 0 50) 1 :pos (float-vector 0 0 (+ tip 50))) :rotate pi :x))

(test "a shallow dent is still empty"
  (dolist (depth '(1e-4 1e-2 0.5))
    (let ((box (dented-box depth)))
      (check (mapcar #'(lambda (share) (send box :intersectp (needle (- 50 (* share depth))))) '(-1 0.5 1.5 50))
             '(nil nil t t))
      (dolist (share '(-1 0.5 50))
        (check-near (/ (car (body-distance box (needle (- 50 (* share depth))))) depth)
                    (max 0 (- 1 share)) 1e-3)))))

(test "bodies that overlap give a point of both"
  (let ((a (dented-box 0.01)) (b (make-icosahedron 40 :pos #f(60 30 20))))
    (dolist (pair (list (list a b) (list b (make-cube 100 100 100))))
      (let ((found (apply #'body-distance pair)))
        (check (list (car found) (memq :outside (send-all pair :insidep (cadr found)))) '(0.0 nil))))))
