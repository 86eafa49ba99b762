;;; irteus's collision functions on meshes, and the models that they keep.

(load "irteus/demo/sample-robot-model.l")

(defun probe-at (x) (make-cube 20 20 20 :pos (float-vector x 0 0)))

(defun with-each-algorithm (function)
  (dolist (algorithm '(:pqp :bullet))
    (select-collision-algorithm algorithm)
    (funcall function)))

(test "meshes collide, open or closed and alone or in a link, and stay flat"
  (let ((cube (make-cube 100 100 100)))
    (write-mesh cube "closed.stl")
    (write-mesh (instance faceset :init :faces (cdr (send cube :faces))) "open.stl"))
  (with-each-algorithm
   #'(lambda ()
       (dolist (file '("closed.stl" "open.stl"))
         (let ((mesh (read-mesh file)))
           (send mesh :locate #f(100 0 0))
           (dolist (thing (list mesh (instance bodyset-link :init (make-cascoords) :bodies (list mesh))))
             (check (list (collision-check thing (probe-at 45)) (collision-check thing (probe-at 35)))
                    '(1 0))
             (check-near (car (collision-distance thing (probe-at 0))) 40))
           (check (null (geo::flat-shape-of mesh)) nil)
           (send mesh :faces)
           (send mesh :make-collisionmodel)
           (check-near (car (collision-distance mesh (probe-at 0))) 40))))))

(test "a model that is made after inverse kinematics has the link's shape"
  (let* ((robot (instance sample-robot :init))
         (pair (list (send robot :link :rarm-link3) (send robot :link :rarm-link6))))
    (send robot :reset-pose)
    (send robot :rarm :inverse-kinematics (make-coords :pos #f(250 -200 300)) :rotation-axis nil)
    (let ((before (car (apply #'collision-distance pair))))
      (send-all pair :make-collisionmodel)
      (check-near (car (apply #'collision-distance pair)) before))))

(test "a copy keeps a model that was made fat"
  (with-each-algorithm
   #'(lambda ()
       (let ((cone (make-cone (float-vector 0 0 50) 50)))
         (send cone :make-collisionmodel :fat 7)
         (check-near (car (collision-distance (sys:deserialize (sys:serialize cone)) (probe-at 100)))
                     33)))))
