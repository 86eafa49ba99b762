;;; The collision primitives that irteus expects from C.

(lisp::load-module "irteus")

(defun v (&rest numbers) (apply #'float-vector numbers))

(defun mesh-model (solid)
  (let ((model (geo::pqpmakemodel)) (id 0))
    (geo::pqpbeginmodel model)
    (dolist (part (send solid :faces))
      (let ((corners (cdr (send part :vertices))))
        (mapc #'(lambda (b c) (geo::pqpaddtri model (car corners) b c (incf id)))
              (cdr corners) (cddr corners))))
    (geo::pqpendmodel model)
    model))

(defun contacts (a b position flag)
  (geo::pqpcollide (unit-matrix 3) (v 0 0 0) a (unit-matrix 3) position b flag))

(defun separation (a b position &optional (turn (v 1 0 0 0)))
  "The distance, the direction and the two points, with B at POSITION and A turned."
  (let ((results (list (v 0) (v 0 0 0) (v 0 0 0) (v 0 0 0))))
    (apply #'geo::btcalccollisiondistance a b (v 0 0 0) turn position (v 1 0 0 0) results)
    (cons (aref (car results) 0) (cdr results))))

(test "meshes collide as surfaces"
  (let ((large (mesh-model (make-cube 100 100 100))) (small (mesh-model (make-cube 10 10 10))))
    (check (mapcar #'(lambda (x) (contacts large small (v x 1 20) 2)) '(0 50 56)) '(0 1 0))
    (check (contacts large small (v 50 1 20) 1) 8)))

(test "the distance between meshes comes with points in the world"
  (let ((model (mesh-model (make-cube 100 100 100))) (first (v 0 0 0)) (second (v 0 0 0)))
    (check-near (geo::pqpdistance (rotation-matrix pi/2 :z) (v 0 0 0) model
                                  (unit-matrix 3) (v 300 200 150) model first second 2)
                (sqrt 52500))
    (check-near (list first second) (list (v 50 50 50) (v 250 150 100)))))

(test "a mesh that is unfinished or deleted is refused"
  (let ((model (mesh-model (make-cube 1 1 1))))
    (check-error (contacts model (geo::pqpmakemodel) (v 0 0 0) 1) error "pqpendmodel")
    (geo::pqpdeletemodel model)
    (check-error (contacts model model (v 0 0 0) 1) error "pqpendmodel")
    (check-error (contacts 0 0 (v 0 0 0) 1) error "pqpmakemodel")))

(test "spheres overlap by their depth"
  (let ((ball (geo::btmakespheremodel 0.1)))
    (check-near (separation ball ball (v 0.15 0 0)) (list -0.05 (v -1 0 0) (v 0.1 0 0) (v 0.05 0 0))
                1.0e-12)
    (check-near (car (separation ball ball (v 0 0 0))) -0.2 1.0e-12)))

(test "each shape lies where irteus expects it"
  (let ((ball (geo::btmakespheremodel 1)))
    (check-near (third (separation (geo::btmakeboxmodel 2 4 6) ball (v 9 9 9))) (v 1 2 3))
    (check-near (car (separation (geo::btmakecylindermodel 1 4) ball (v 0 0 -10))) 9)
    (check-near (car (separation (geo::btmakecylindermodel 1 4) ball (v 0 10 0) (v 1 -1 0 0))) 5)
    (check-near (car (separation (geo::btmakecapsulemodel 0.5 6) ball (v 0 0 10))) 7)))

(test "a margin grows a hull and rounds a box"
  (let* ((ball (geo::btmakespheremodel 1))
         (points (send (make-gdome (make-icosahedron 2)) :vertices))
         (hull (geo::btmakemeshmodel (apply #'concatenate float-vector points) (length points)))
         (box (geo::btmakeboxmodel 2 2 2)))
    (check-near (car (separation hull ball (v 0 0 5))) 2)
    (dolist (model (list hull box))
      (geo::btsetmargin model 0.1))
    (check-near (car (separation hull ball (v 0 0 5))) 1.9)
    (check-near (car (separation box ball (v 5 0 0))) 3)
    (check-near (car (separation box ball (v 5 5 5))) (- (* 4.1 (sqrt 3)) 1.1))))
