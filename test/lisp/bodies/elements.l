;;; Small functions, boxes, lines, planes and polygons.

(defun v (&rest numbers) (apply #'float-vector numbers))
(defun right-triangle () (make-polygon (v 0 0 0) (v 6 0 0) (v 0 6 0)))
(defun pierced-square ()
  (instance face :init
            :vertices (list (v 0 0 0) (v 10 0 0) (v 10 10 0) (v 0 10 0))
            :holes (list (instance hole :init
                                   :vertices (list (v 2 2 0) (v 2 6 0) (v 6 6 0) (v 6 2 0))))))

(test "tolerant comparisons take integers as well as floats"
  (check (list (eps= 1 1.004) (eps= 1 2) (eps= 1 2 1) (eps<> 1 2) (eps-zero -0.004))
         '(t nil nil t t))
  (check (list (eps< 1 1.004) (eps<= 1.004 1) (eps> 2 1) (eps>= 1 1.006)) '(nil t t nil))
  (check (list (eps-in-range 0 1 2) (eps-in-range 0 2.004 2) (eps-in-range 1 0 2)) '(t t nil))
  (check (let ((*epsilon* 2.0)) (eps= 1 2)) t))

(test "angles and areas are signed by the normal"
  (check-near (vector-angle (v 0 1 0) (v 1 0 0)) pi/2)
  (check-near (vector-angle (v 0 1 0) (v 1 0 0) (v 0 0 1)) -pi/2)
  (check-near (vector-angle (v 1 0 0) (v -1 0 0)) pi)
  (check-near (triangle (v 0 0) (v 2 0) (v 0 3)) 6)
  (check-near (triangle (v 0 0 0) (v 2 0 0) (v 0 3 0) (v 0 0 -1)) -6))

(test "lines cross at their parameters, and parallel ones nowhere"
  (check-near (line-intersection3 (v 0 0 0) (v 6 0 0) (v 3 -1 5) (v 3 3 5)) '(0.5 0.25))
  (check-near (line-intersection (v 0 0 9) (v 6 0 0) (v 3 -1 5) (v 3 3 1)) '(0.5 0.25))
  (check (line-intersection3 (v 0 0 0) (v 6 0 0) (v 0 1 0) (v 1 1 0) 0.001) nil)
  (check (mapcar #'(lambda (parameter) (= parameter parameter))
                 (line-intersection3 (v 0 0 0) (v 6 0 0) (v 0 1 0) (v 1 1 0)))
         '(nil nil))
  (check-near (send (make-line (v 0 0 0) (v 0.01 0 0)) :intersect-line
                    (make-line (v 0.005 -0.01 0) (v 0.005 0.01 0)))
              '(:intersect 0.5 0.5)))

(test "a line gives its other end"
  (let* ((from (v 0 0 0)) (to (v 1 0 0)) (segment (make-line from to)))
    (check (list (send segment :end-point from) (send segment :end-point to)) (list to from))
    (check (send segment :end-point (v 0 0 0)) nil)))

(test "searches in sets of points"
  (let ((points (list (v 1 1 0) (v 2 3 0) (v 4 -2 0) (v 3 0 0))))
    (check (farthest-pair points) (list (v 2 3 0) (v 4 -2 0)))
    (check (right-points points (v 0 0 0) (v 1 0 0) (v 0 0 1)) (list (v 4 -2 0)))
    (check (leftmost-point points (v 0 0 0) (v 1 0 0) (v 0 0 1)) (v 2 3 0)))
  (check (remove-colinears-from-circuit (list (v 1 0 0) (v 6 0 0) (v 3 3 0) (v 0 6 0) (v 0 0 0)))
         (list (v 6 0 0) (v 0 6 0) (v 0 0 0)))
  (check-near (norm (random-normalized-vector)) 1))

(test "a box's corners and its body"
  (let ((box (make-bounding-box (list (v 0 0 0) (v 1 2 3)) 0.0)))
    (check (subseq (send box :corners) 0 3) (list (v 1 2 3) (v 0 2 3) (v 1 0 3)))
    (check-near (send (send box :body) :centroid) (v 0.5 1 1.5))
    (check (send (send box :grow 1 t) :minpoint) (v -1 -1 -1))))

(test "a hole is no part of its face"
  (let ((sheet (pierced-square)))
    (check (mapcar #'(lambda (x) (send sheet :insidep (v x 4 0))) '(1 2 4 7 11))
           '(:inside :border :outside :inside :outside))
    (check-near (send sheet :centroid) (list 84 (v (/ 436.0 84) (/ 436.0 84) 0)))
    (check-near (send sheet :distance (v 4 4 -1.5)) -2.5)
    (check (send sheet :intersect-face (make-polygon (v 3 3 -1) (v 5 3 -1) (v 4 4 1))) nil)
    (check (send sheet :intersect-face (make-polygon (v 7 3 -1) (v 9 3 -1) (v 8 4 1))) t)))

(test "polygons in one plane say how they overlap"
  (let ((small (make-polygon (v 1 1 0) (v 1 2 0) (v 2 1 0))))
    (check (send (right-triangle) :contactp small) :including)
    (check (send small :contactp (right-triangle)) :included)
    (check (send (right-triangle) :aligned-plane small) nil)
    (check (send (right-triangle) :contactp (make-line (v -1 1 0) (v 9 1 0))) t)))

(test "faces made from shared vertices share their edges"
  (let* ((corners (mapcar #'list (list (v 0 0 0) (v 6 0 0) (v 0 6 0) (v 0 0 6))))
         (one (make-face-from-vertices (butlast corners)))
         (other (make-face-from-vertices (list (second corners) (first corners) (fourth corners)))))
    (check (mapcar #'(lambda (neighbour) (eq neighbour other)) (send one :adjacent-faces))
           '(nil t nil))))

(test "winged edges meet their neighbours"
  (dolist (side (send (add-wings (make-cylinder 1 1 :segments 5)) :edges))
    (check (eq (send side :connected-vertex (send side :pwing)) (edge-pvert side)) t)
    (check (eq (send side :connected-vertex (send side :nwing)) (edge-nvert side)) t)
    (check (winged-edge-p (send side :ncwing)) t)))

(test "a sphere meets lines and bodies"
  (let ((ball (instance sphere :init :radius 2 :center (v 0 0 4))))
    (check-near (send ball :intersect-line (v 0 0 0) (v 0 0 1)) (list (v 0 0 6) (v 0 0 2)))
    (check (send ball :intersect-with-body (make-cube 2 2 5)) t)
    (check (send ball :intersect-with-body (make-cube 2 2 3)) nil)))

(test "a flat rectangle follows its coordinates"
  (let ((flat (make-rectangle 2 4)))
    (send flat :locate (v 5 0))
    (send flat :worldcoords)
    (check (mapcar #'(lambda (x) (send flat :insidep (v x 0))) '(0 4 5)) '(nil :border t))
    (check-near (send flat :distance (v 0 0)) 4)))

(test "bad elements are refused"
  (check-error (make-polygon (v 0 0 0) (v 1 0 0)) value-error "three vertices")
  (check-error (make-polygon (v 0 0 0) (v 1 0 0) 5) type-error "a vertex")
  (check-error (make-bounding-box nil) type-error "one point or more"))
