;;; Composed bodies: their shape, their history, and what is refused.

(defun v (&rest numbers) (apply #'float-vector numbers))
(defun at (solid x y z) (send solid :locate (v x y z) :world))
(defun cube (side) (make-cube side side side))
(defun counts (solid) (mapcar #'(lambda (part) (length (send solid part))) '(:faces :edges :vertices)))
(defun drilled () (body- (make-cube 100 100 20) (at (make-cylinder 10 20) 7 9 -10)))
(defun level (z) (make-plane :normal (v 0 0 1) :point (v 0 0 z)))
(defun tile (x y z)
  (instance face :init
            :vertices (list (v x y z) (v (+ x 10) y z) (v (+ x 10) (+ y 10) z) (v x (+ y 10) z))))

(defun well-formed-p (solid)
  "Each edge has a face of the body on either side, and they list it."
  (every #'(lambda (e)
             (every #'(lambda (f) (and f (eq (send f :body) solid) (memq e (send f :all-edges))))
                    (list (edge-pface e) (edge-nface e))))
         (send solid :edges)))

(test "operands are left as they were"
  (let* ((a (cube 10)) (faces (copy-seq (send a :faces))))
    (body+ a)
    (body- a (at (cube 10) 5 5 5))
    (check (every #'eq faces (send a :faces)) t)
    (check (list (send a :csg) (send a :parent) (send (car faces) :body))
           (list '((:cube 10.0 10.0 10.0)) nil a))))

(test "parts that touch along an edge keep their own edges and vertices"
  (let ((both (body+ (cube 10) (at (cube 10) 10 10 0))))
    (check (counts both) '(12 24 16))
    (check (well-formed-p both) t)
    (check-near (send (body* both (at (cube 4) 5 5 0)) :volume) 32.0)))

(test "an empty result is a body, and an operand"
  (let ((nothing (body* (cube 10) (at (cube 10) 30 0 0))))
    (check (counts nothing) '(0 0 0))
    (check-near (send nothing :volume) 0.0)
    (check-near (send (body+ nothing (cube 2)) :volume) 8.0)
    (check (counts (body/ nothing (level 0))) '(0 0 0))))

(test "many tools are taken away at once"
  (let (drills)
    (dotimes (i 7) (push (at (make-cylinder 3 20) (- (* i 10) 30) 0 -10) drills))
    (let ((plate (apply #'body- (make-cube 100 100 20) drills)))
      (check-near (send plate :volume) (- 200000.0 (* 7 27 20)))
      (check (send plate :euler) 7)
      (check (length (cadr (send plate :csg))) 8)
      (check (well-formed-p plate) t))))

(test "an everted body is all that is outside it"
  (let ((tool (at (cube 10) 5 5 5)))
    (send tool :evert)
    (check-near (send (body* (cube 10) tool) :volume) 875.0)))

(test "faces name the primitives of their own body, after any number of steps"
  (let* ((part (body+ (drilled) (at (cube 10) -30 -30 15)))
         (primitives (send part :primitive-bodies)))
    (check (mapcar #'(lambda (p) (count p (send-all (send part :faces) :primitive-body))) primitives)
           '(6 12 5))
    (dolist (f (send part :faces))
      (check (send f :id) (send (send f :primitive-face) :id)))))

(test "the primitives move with the body"
  (let ((part (body+ (at (drilled) 100 0 0) (cube 1))))
    (send part :translate (v 0 0 5))
    (check-near (send-all (send part :primitive-bodies) :worldpos)
                (list (v 100 0 5) (v 107 9 -5) (v 0 0 5)))
    (check-near (send (eval (send part :creation-form)) :centroid) (send part :centroid))))

(test "an operand without a recipe keeps its holes in the history"
  (let ((part (body+ (body/ (drilled) (level 0)) (at (cube 2) 0 0 30))))
    (check-near (send (eval (send part :creation-form)) :volume) 97008.0)
    (check-near (send-all (cadr (send part :copy-csg)) :volume) '(97000.0 8.0))))

(test "edges of a curved surface stay marked"
  (let ((part (body- (cube 100) (at (make-cylinder 10 200 :segments 32) 0 0 -100))))
    (check (count-if #'(lambda (e) (send e :approximated-p)) (send part :edges)) 32)))

(test "the messages change the body itself"
  (let ((part (at (cube 10) 100 0 0)))
    (check (eq (send part :- (at (cube 10) 105 5 5)) part) t)
    (check-near (send part :volume) 875.0)
    (check (send part :insidep (v 98 -2 -2)) :inside)
    (send part :* (cube 1000))
    (send part :translate (v 0 0 1))
    (check-near (send-all (reverse (send part :descendants)) :worldpos)
                (list (v 100 0 1) (v 105 5 6) (v 0 0 1)))))

(test "a cut keeps ids, and a section keeps holes"
  (check (count nil (send-all (send (body/ (drilled) (level 3)) :faces) :id)) 1)
  (check-near (send-all (cut-body (drilled) (level 3)) :area) '(9700.0))
  (check-near (send-all (cut-body (drilled) (level 10)) :area) '(9700.0))
  (check (cut-body (drilled) (level 11)) nil))

(test "coplanar faces"
  (let ((a (tile 0 0 2)) (far (tile 30 0 2)))
    (check (mapcar #'eq (face+ a far) (list a far)) '(t t))
    (check (face* a far) nil)
    (check (length (send (car (face+ a (tile 10 0 2))) :edges)) 4)
    (check-near (send-all (face* (car (cut-body (drilled) (level 2))) (tile 12 9 2)) :normal)
                (list (v 0 0 1)))))

(test "bad operands are named"
  (check-error (body+ (cube 1) 5) type-error "body+ wants a body, got 5")
  (check-error (body/ (cube 1) nil) type-error "body/ wants a plane")
  (check-error (body- (cube 1) (instance faceset :init :name :lid :faces (list (tile 0 0 0))))
               value-error "not closed")
  (check-error (body* (cube 1) (at (cube 1) *inf* 0 0)) value-error "infinite")
  (check-error (face+ (tile 0 0 0) (tile 0 0 1)) value-error "coplanar"))

(test "hulls"
  (let ((hull (convex-hull-3d (send (drilled) :vertices)))
        (points (list (v 0 0 0) (v 5 -1 0) (v 10 0 0) (v 3 3 0) (v 0 10 0) (v -2 4 0))))
    (check (list (counts hull) (body-convexp hull)) '((6 12 8) t))
    (check-near (send (eval (send hull :creation-form)) :volume) 200000.0)
    (check (mapcar #'(lambda (p) (position p points)) (quickhull points)) '(0 1 2 4 5))
    (check (mapcar #'(lambda (p) (position p points)) (quickhull points (v 0 0 -1))) '(4 2 1 0 5))
    (check (quickhull nil) nil)
    (check-error (quickhull points (v 0 0 0)) value-error "normal")
    (check-error (convex-hull-3d points) value-error "one plane")
    (check-error (convex-hull-3d (list (v 0 0 0) (v 1 2))) type-error "point 2")))

(test "triangles cover a face and use its own vertices"
  (let* ((top (car (send (drilled) :get-face :cube :top))) (triangles (triangulate top)))
    (check (length triangles) 16)
    (check-near (apply #'+ (mapcar #'(lambda (corners) (apply #'triangle corners)) triangles))
                (* 2 9700.0))
    (check (set-difference (apply #'append triangles) (send top :all-vertices) :test #'eq) nil)
    (check (length (triangulate (cube 1))) 12)))
