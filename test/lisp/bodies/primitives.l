;;; Primitive bodies: their order, their measures and their history.

(defun v (&rest numbers) (apply #'float-vector numbers))
(defun profile () (list (v 20 0 5) (v 30 0 0) (v 20 0 -5)))
(defun every-kind ()
  (list (make-cube 2 4 6) (make-cylinder 3 5) (make-cone (v 1 0 4) 2)
        (make-prism (list (v 0 0 0) (v 0 3 0) (v 4 0 0)) (v 1 1 2))
        (make-solid-of-revolution (profile)) (make-torus (profile) :segments 5)
        (make-solid-of-revolution (list (v 0 0 2) (v 1 0 0) (v 0 0 -1)))
        (make-icosahedron 2) (make-dodecahedron 2) (make-gdome (make-icosahedron 2))))

(defun edge-table (solid)
  "Each edge as the positions of its vertices and of its faces."
  (mapcar #'(lambda (side)
              (append (mapcar #'(lambda (end) (position end (send solid :vertices)))
                              (send side :vertices))
                      (mapcar #'(lambda (part) (position part (send solid :faces)))
                              (send side :faces))))
          (send solid :edges)))

(test "edges come in EusLisp's order and direction"
  (check (edge-table (make-cube 2 4 6))
         '((0 4 2 0) (1 7 1 2) (2 0 3 0) (0 1 3 2) (3 1 1 3) (5 2 4 0) (2 3 4 3) (6 3 1 4) (7 4 5 2)
           (4 5 5 0) (5 6 5 4) (7 6 1 5)))
  (check (edge-table (make-cone (v 0 0 30) 10 :segments 4))
         '((0 2 0 1) (1 0 0 2) (3 0 2 1) (4 1 0 3) (3 1 3 2) (2 4 0 4) (2 3 4 1) (3 4 4 3)))
  (check (edge-table (make-solid-of-revolution (list (v 0 0 20) (v 10 0 10) (v 0 0 0)) :segments 3))
         '((0 2 1 0) (1 0 2 0) (0 4 2 1) (2 1 3 0) (1 4 4 2) (3 1 4 3) (4 2 5 1) (2 3 5 3)
           (3 4 5 4)))
  (check (subseq (edge-table (make-torus (profile) :segments 4)) 0 6)
         '((0 4 1 0) (1 6 2 1) (8 3 3 0) (2 9 3 2) (0 3 0 4) (5 0 5 4))))

(test "every primitive is closed, and each face walks its edges in turn"
  (dolist (solid (every-kind))
    (check (> (send solid :volume) 0) t)
    (check-near (vplus (mapcar #'(lambda (part) (scale (send part :area) (send part :normal)))
                               (send solid :faces)))
                (v 0 0 0))
    (dolist (part (send solid :faces))
      (check (every #'eq (send-all (send part :edges) :nvertex part) (cdr (send part :vertices)))
             t))))

(test "a creation form rebuilds any primitive, with its later changes"
  (dolist (solid (every-kind))
    (send solid :magnify 2 :y)
    (send solid :translate-vertices (v 1 2 3))
    (send solid :rotate 0.5 :x)
    (let ((twin (eval (send solid :creation-form))))
      (check-near (send twin :world-centroid) (send solid :world-centroid))
      (check-near (send twin :volume) (send solid :volume)))))

(test "a composed body knows what was added and what was taken away"
  (let ((part (body+ (body- (make-cube 10 10 10) (make-cylinder 2 30 :pos (v 0 0 -15)))
                     (make-cone (v 0 0 3) 1 :pos (v 3.5 3.5 4)))))
    (check (mapcar #'(lambda (group) (mapcar #'car (send-all group :body-type)))
                   (send part :primitive-groups))
           '((:cube :cone) (:cylinder)))
    (check (length (send part :get-face :cylinder)) 12)
    (check (send part :euler) 1)
    (check-near (send (eval (send part :creation-form)) :volume) (send part :volume))))

(test "the inertia of a box is the textbook's, however it is turned and wherever it is"
  (let ((brick (make-cube 2 4 6 :pos (v 1.0e6 0 0))))
    (check-near (send brick :inertia) (matrix '(208 0 0) '(0 160 0) '(0 0 80)))
    (send brick :rotate pi/2 :z)
    (check-near (send brick :inertia 0.5) (matrix '(80 0 0) '(0 104 0) '(0 0 40)))
    (check-near (send brick :volume) 48)))

(test "a move leaves the normals and box corners that a program holds as they were"
  (let* ((brick (make-cube 2 4 6))
         (normal (send (send brick :face 1) :normal))
         (corner (send (send brick :box) :minpoint)))
    (send brick :rotate 1 :x)
    (send brick :worldcoords)
    (check-near (list normal corner) (list (v 0 0 1) (v -1.016 -2.032 -3.048)))))

(defclass painted-face :super face :slots (paint resets))
(defmethod painted-face
  (:init (&rest options) (setq paint :wet resets 0) (send-super* :init options))
  (:reset-normal () (incf resets) (send-super :reset-normal)))

(test "a program's face class gets its messages"
  (let* ((*face-class* painted-face)
         (brick (make-cube 2 4 6))
         (top (send brick :face 1)))
    (check (list (painted-face-paint top) (painted-face-resets top) (send top :id))
           '(:wet 1 (:top)))
    (send brick :worldcoords)
    (check (painted-face-resets top) 2)
    (check-near (send brick :volume) 48)))

(test "bad shapes are refused"
  (check-error (make-cylinder 1 1 :segments 2) value-error ":segments")
  (check-error (make-prism (list (v 0 0 0) (v 1 0 0)) 1) value-error "3 points")
  (check-error (make-cone (v 0 0) 1) error "the top")
  (check-error (make-gdome (make-cube 1 1 1)) value-error "triangles")
  (check-error (let ((*edge-class* cons)) (make-cube 1 1 1)) type-error "*edge-class*"))
