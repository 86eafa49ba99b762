;;; Repeats the queries of fcl.cpp. Each time includes moving the second thing.

(load "timing.l")

(defun agrees-p (answer row size)
  "FCL's distances between hulls are good to about 1e-4 of their size."
  (if (numberp answer)
      (< (abs (- (max answer 0) (fourth row))) (* 1e-4 size))
      (eq answer (third row))))

(defun compare (a b rows size query)
  "The list of the time of a move and a query, and the count of answers that differ from FCL's."
  (flet ((ask (row)
           (send b :newcoords (first row) (second row))
           (funcall query a b)))
    (list (microseconds-each #'ask rows)
          (count-if-not #'(lambda (row) (agrees-p (ask row) row size)) rows))))

(defun link-of (file)
  (instance bodyset-link :init (make-cascoords) :bodies (list (read-mesh file))))

(defun collide (algorithm first second answers)
  (select-collision-algorithm algorithm)
  (let* ((rows (read-all answers))
         (a (read-mesh first))
         (size (norm (send (send a :box) :diagonal)))
         (bodies (list a (read-mesh second) rows size))
         (links (list (link-of first) (link-of second) rows size)))
    (flet ((run (operands query) (apply #'compare (append operands (list query)))))
      (apply #'report
             (append (run bodies #'(lambda (a b) (send a :intersectp b)))
                     (run bodies #'(lambda (a b) (car (body-distance a b))))
                     (run links #'(lambda (a b) (= 1 (collision-check a b))))
                     (run links #'(lambda (a b) (car (collision-distance a b)))))))))

(defun write-hull (source file)
  "Writes the hull of a mesh as an OBJ file, by way of STL, whose rounding real hulls have too."
  (write-mesh (convex-hull-3d (send (read-mesh source) :vertices)) "hull.stl")
  (write-mesh (read-mesh "hull.stl") file))

(defun write-copy (source file)
  (write-mesh (read-mesh source) file))
