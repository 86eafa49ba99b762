;;; Interference and distance, and that what they cache follows the slots.

(defun v (&rest numbers) (apply #'float-vector numbers))
(defun cube-at (side x &optional (y 0) (z 0)) (make-cube side side side :pos (v x y z)))
(defun gap (a b) (car (body-distance a b)))
(defun dome (radius) (make-gdome (make-gdome (make-icosahedron radius))))

(defvar *seed* 1)
(defun between (low high)
  (setq *seed* (mod (* *seed* 48271) 2147483647))
  (+ low (* (- high low) (/ *seed* 2147483647.0))))

(defun pierces-p (a b)
  (some #'(lambda (side)
            (some #'(lambda (part)
                      (let ((hit (send part :intersect-line (line-pvert side) (line-nvert side))))
                        (and hit (<= 0 (car hit) 1))))
                  (send b :faces)))
        (send a :edges)))

(defun encloses-p (a b)
  (oddp (length (send a :faces-intersect-with-point-vector (send b :vertex 0) (v 0.6 0.48 0.64)))))

(defun corner-gap (a b)
  (reduce #'min (mapcan #'(lambda (part)
                            (mapcar #'(lambda (vertex) (abs (send part :distance vertex)))
                                    (send a :vertices)))
                        (send b :faces))))

(defun gap-by-brute-force (a b)
  (send-all (list a b) :worldcoords)
  (let ((*epsilon* 1.0e-9) (*parallel-threshold* 1.0e-9))
    (if (or (pierces-p a b) (pierces-p b a) (encloses-p a b) (encloses-p b a))
        0.0
        (reduce #'min (mapcan #'(lambda (side) (send-all (send b :edges) :distance side))
                              (send a :edges))
                :initial-value (min (corner-gap a b) (corner-gap b a))))))

(test "queries agree with trying every face, edge and vertex"
  (let ((shapes (list (make-cube 2 3 4) (make-cube 24 20 22) (make-cone (v 0 0 9) 4 :segments 5)
                      (make-torus (list (v 6 0 2) (v 10 0 0) (v 6 0 -2)) :segments 5)
                      (body- (make-cube 16 16 3) (make-cube 9 9 9))))
        (apart 0))
    (dotimes (round 200)
      (let ((a (nth (mod round 5) shapes))
            (b (nth (mod (+ round 1 (mod (/ round 5) 4)) 5) shapes)))
        (dolist (solid (list a b))
          (send solid :newcoords (rpy-matrix (between -3 3) (between -3 3) (between -3 3))
                (v (between -7 7) (between -7 7) (between -7 7))))
        (let* ((found (body-distance a b))
               (meet (send a :intersectp b))
               (expected (gap-by-brute-force a b)))
          (check-near (car found) expected)
          (check-near (distance (second found) (third found)) expected)
          (check meet (= expected 0))
          (when (> expected 0)
            (incf apart)))))
    (check (< 40 apart 160) t)))

(test "the nearest points come with the gap"
  (check-near (body-distance (cube-at 100 0) (cube-at 100 300 200 150))
              (list (sqrt 52500) (v 50 50 50) (v 250 150 100)))
  (check (body-distance (cube-at 1 0) (instance body :init)) nil))

(test "contact is told from a gap at any scale"
  (dolist (side '(1.0e-4 1 1.0e6))
    (check (send (cube-at side 0) :intersectp (cube-at side side)) t)
    (check (send (cube-at side 0) :intersectp (cube-at side (* side 1.000001))) nil)))

(test "a body in a cavity is apart, and one in the wall is not"
  (let ((hollow (body- (cube-at 10 0) (cube-at 6 0))))
    (check-near (gap hollow (cube-at 1 0)) 2.5)
    (check (send hollow :intersectp (cube-at 1 4)) t)
    (check (mapcar #'(lambda (x) (send hollow :insidep (v x 0 0))) '(0 3 4 6))
           '(:outside :border :inside :outside))))

(test "an everted body is all but what it was"
  (let ((room (cube-at 10 0)))
    (check (send room :intersectp (cube-at 1 0)) t)
    (send room :evert)
    (check (list (send room :intersectp (cube-at 1 0)) (send room :intersectp (cube-at 1 20)))
           '(nil t))))

(test "an open faceset has no inside"
  (let ((tray (instance faceset :init :faces (cdr (send (cube-at 10 0) :faces)))))
    (check-near (gap tray (cube-at 2 0)) 4)))

(test "model vertices that are overwritten count from the next update"
  (let ((ball (dome 10)) (probe (cube-at 2 0 0 31)))
    (check-near (gap ball probe) 20)
    (dolist (vertex (body-model-vertices ball))
      (when (> (aref vertex 2) 9.99)
        (setf (aref vertex 2) 25.0)))
    (send ball :reset-vertices)
    (check-near (gap ball probe) 5)))

(test "a large body is queried where it and its parent have been moved to"
  (let ((arm (make-cascoords)) (ball (dome 10)) (probe (cube-at 2 0 0 31)))
    (send arm :assoc ball)
    (check-near (gap ball probe) 20)
    (send ball :locate (v 0 5 0))
    (send arm :rotate pi/2 :x)
    (check-near (gap ball probe) 15)
    (dolist (vertex (body-model-vertices ball))
      (scale 2 vertex vertex))
    (check-near (gap ball probe) 5)))

(test "world vertices that are overwritten count at once"
  (dolist (solid (list (cube-at 20 0) (dome 10)))
    (let ((probe (cube-at 2 0 0 31)))
      (check-near (gap solid probe) 20)
      (dolist (vertex (send solid :vertices))
        (scale 2 vertex vertex))
      (check-near (gap solid probe) 10)
      (send solid :reset-vertices)
      (check-near (gap solid probe) 20))))

(test "faces that are replaced count at once"
  (let ((solid (cube-at 2 0)) (probe (cube-at 2 10)))
    (check-near (gap solid probe) 8)
    (replace (send solid :faces) (send (cube-at 4 0) :faces))
    (check-near (gap solid probe) 7)
    (setq (solid . faces) (send (cube-at 6 0) :faces))
    (check-near (gap solid probe) 6)))

(test "a copy goes its own way"
  (let* ((solid (cube-at 2 0)) (probe (cube-at 2 10)) (before (gap solid probe))
         (copy (copy-object solid)))
    (send copy :magnify 3)
    (check-near (list before (gap copy probe) (gap solid probe)) '(8 6 8))))

(test "coordinates that scale a body scale its queries"
  (let ((solid (cube-at 2 0)) (probe (cube-at 2 10)))
    (gap solid probe)
    (send solid :newcoords (scale-matrix 3 (unit-matrix 3)) (v 0 0 0))
    (check-near (gap solid probe) 6)))

(test "threads share bodies, even before the first query and with a move pending"
  (sys:make-thread 3)
  (dotimes (round 10)
    (let* ((a (dome 10)) (b (dome 10)))
      (send b :locate (v 0 0 25))
      (dolist (thread (mapcar #'(lambda (i) (sys:thread #'gap a b)) '(1 2 3)))
        (check-near (sys:wait-thread thread) 5)))))

(test "garbage in a slot is an error"
  (dolist (spoil (list #'(lambda (b) (setq (b . faces) 5))
                       #'(lambda (b) (setq (b . faces) (list "face")))
                       #'(lambda (b) (nconc (b . faces) (b . faces)))
                       #'(lambda (b) (setq (b . vertices) (list (v 1 2))))
                       #'(lambda (b) (setq (b . model-vertices) '(nil)))
                       #'(lambda (b) (setq (b . worldcoords) 0))
                       #'(lambda (b) (setq ((car (b . faces)) . vertices) nil))
                       #'(lambda (b) (setq ((car (b . faces)) . holes) (list b)))
                       #'(lambda (b) (setf (aref (car (b . model-vertices)) 0) *nan*))))
    (let ((solid (cube-at 2 0)))
      (send solid :intersectp solid)
      (funcall spoil solid)
      (send solid :changed)
      (check-error (send solid :intersectp (cube-at 2 0)))))
  (check-error (send (cube-at 1 0) :intersectp 5) type-error "a body"))

(test ":constraint hands the contacts of both bodies to the contributed analysis"
  (check-error (send (cube-at 2 0) :constraint (cube-at 2 2)) error "model2constRobust.l")
  (defun geo::contact-to-constraint (mine others) (list mine others))
  (defmethod body
    (:contact-vertices (other) (list (send self :name)))
    (:contact-edges (other) (list :edge)))
  (defmethod constraint-relation
    (:init (&key ((:constraints found)) &allow-other-keys) (setq geo::constraints found)))
  (let ((peg (make-cube 2 2 2 :name :peg)))
    (check ((send peg :constraint (make-cube 2 2 2 :name :wall :pos (v 2 0 0))) . geo::constraints)
           '((:peg :edge) (:wall :edge)))
    (check (send peg :constraint (cube-at 2 9)) nil)))
