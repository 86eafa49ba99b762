;;; Mesh files whose closed shells overlap, touch or lie in each other.

(defun cube-at (side x y z) (make-cube side side side :pos (float-vector x y z)))
(defun reread (&rest bodies) (read-mesh (write-mesh bodies "shells.obj")))
(defun inside-out (solid) (send solid :evert) solid)

(defun measures (solid)
  (list (send solid :volume) (send solid :area) (length (send solid :faces))))

(test "overlapping shells are one solid"
  (let ((mesh (reread (cube-at 100 0 0 0) (cube-at 100 50 10 20))))
    (check-near (list (send mesh :volume) (get mesh :volume)) '(1640000 1640000))
    (check (send mesh :insidep #f(50 0 0)) :inside)
    (check-near (send (body- (cube-at 400 0 0 0) mesh) :volume) (- 64000000 1640000))
    (check (length (send mesh :faces)) 12)))

(test "a shell that is repeated, buried or flush adds nothing"
  (dolist (other (list (cube-at 10 0 0 0) (cube-at 2 1 1 1) (cube-at 4 3 3 3)))
    (check-near (measures (reread (cube-at 10 0 0 0) other)) '(1000 600 6))))

(test "a shell that is inside out is a cavity within another, and a solid on its own"
  (check-near (measures (reread (cube-at 10 0 0 0) (inside-out (cube-at 2 0 0 0)))) '(992 624 12))
  (check-near (measures (reread (cube-at 10 0 0 0) (inside-out (cube-at 10 30 0 0))))
              '(2000 1200 12))
  (check-near (send (reread (cube-at 10 0 0 0) (inside-out (cube-at 4 0 0 0)) (cube-at 2 2 0 0))
                    :volume)
              (+ 1000 -64 4)))

(test "one shell that runs through itself fills what it goes round twice only once"
  (let* ((points (mapcar #'(lambda (i) (float-vector (cos (* i -0.8 pi)) (sin (* i -0.8 pi)) 0))
                         '(0 1 2 3 4)))
         (inner (/ (cos (* 0.4 pi)) (cos (* 0.2 pi)))))
    (check-near (send (reread (make-prism points 1)) :volume) (* 5 inner (sin (* 0.2 pi))))))

(defvar *seed* 7)

(defun next-below (limit)
  (setq *seed* (mod (+ (* *seed* 1103515245) 12345) 2147483648))
  (mod (ash *seed* -12) limit))

(defun random-shell (on-grid)
  (flet ((size () (* 10 (1+ (next-below 4))))
         (place () (if on-grid (* 5 (next-below 5)) (/ (next-below 20000) 1000.0))))
    (let ((made (case (next-below 3)
                  (0 (make-cube (size) (size) (size)))
                  (1 (make-cylinder (/ (size) 2) (size) :segments 8))
                  (2 (make-cone (float-vector 0 0 (size)) (/ (size) 2) :segments 4)))))
      (send made :locate (float-vector (place) (place) (place)))
      (dolist (axis '(:x :z) made)
        (send made :rotate (if on-grid (* pi/2 (next-below 4)) (/ (next-below 6000) 1000.0)) axis)))))

(test "random shells in one file have the volume and the area of their union"
  (dotimes (round (parse-integer (or (unix:getenv "PAIRS") "60")))
    (let ((shells (mapcar #'(lambda (unused) (random-shell (> (mod round 3) 0))) (make-list 5))))
      (when (= (mod round 3) 2)
        (send-all shells :transform (make-coords :rpy '(0.3 0.7 1.1)) :world))
      (let ((mesh (apply #'reread shells)) (united (apply #'body+ shells)))
        (check-near (list round (send mesh :volume) (send mesh :area))
                    (list round (send united :volume) (send united :area))
                    1e-4)))))

(test "an open mesh is a surface that bodies touch or go through"
  (let ((sheet (read-mesh (write-mesh (instance faceset :init
                                                :faces (cdr (send (cube-at 100 0 0 0) :faces)))
                                      "open.stl"))))
    (check (mapcar #'(lambda (x) (send sheet :intersectp2 (cube-at 20 x 3 7))) '(0 40 41 60 61))
           '(nil :contact :intersect :contact nil))
    (check (send (cube-at 300 0 0 0) :intersectp2 sheet) :intersect)
    (check (mapcar #'(lambda (place) (send sheet :intersectp2 (send (copy-object sheet) :locate place)))
                   '(#f(100 9 9) #f(90 9 9)))
           '(:contact :intersect))
    (check (length (body-interference sheet (cube-at 20 50 0 0) (cube-at 20 0 0 0))) 1)))
