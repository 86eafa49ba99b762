;;; Pixels of scenes, without irteus. The expected values follow from the projection.

(defun v (&rest numbers) (apply #'float-vector numbers))
(defun painted (body color) (setf (get body :color) color) body)

(defun hue (image x y)
  "What a pixel mostly is."
  (let* ((rgb (send image :pixel-list x y))
         (most (apply #'max rgb)))
    (cond ((< most 10) :black)
          ((> (apply #'min rgb) 245) :white)
          ((< (- most (apply #'min rgb)) 20) :grey)
          (t (nth (position most rgb) '(:red :green :blue))))))

(defun row-hues (image y &rest columns)
  (mapcar #'(lambda (x) (hue image x y)) columns))

(defun picture (things &rest options)
  (image:read-image-file (apply #'write-picture things "picture.png" options)))

(defun window-image ()
  (send *viewer* :viewsurface :getglimage))

(defun look-from-front (&rest things)
  "100 x 100 pixels, with 1 mm to a pixel in the plane y = 0."
  (make-irtviewer :width 100 :height 100 :draw-origin nil)
  (send *irtviewer* :objects things)
  (send *viewer* :viewing :look (v 0 -250 0) (v 0 0 0))
  (send *irtviewer* :draw-objects))

(test "a PNG picture is framed as an SVG picture is"
  (let ((image (picture (painted (make-cube 100 10 46) "#ff0000") :from '(0 -1 0) :size 216 :edges nil)))
    (check (list (send image :width) (send image :height)) '(216 108))
    (check (row-hues image 54 7 8 207 208) '(:white :red :red :white))))

(test "the nearer face is seen at each pixel, also where bodies pass through each other"
  (let ((slanted (painted (make-cube 100 1 20) "#00ff00")))
    (send slanted :rotate 0.3 :z)
    (check (row-hues (picture (list slanted (painted (make-cube 100 1 20) "#ff0000"))
                              :from '(0 -1 0) :size 108)
                     14 20 88)
           '(:green :red))))

(test "a hole is left open, and a face may have a colour of its own"
  (let ((ring (painted (body- (make-cube 100 100 10) (make-cube 40 40 20)) "#0000ff")))
    (check (row-hues (picture ring :from '(0 0 1) :up '(0 1 0) :size 108) 54 15 54) '(:blue :white))
    (dolist (part (send ring :faces))
      (when (> (aref (send part :normal) 2) 0.5) (painted part "#ff0000")))
    (check (hue (picture ring :from '(0 0 1) :up '(0 1 0) :size 108) 15 54) :red)))

(test "a clear body lets through what is behind it, in either order"
  (let ((glass (painted (make-cube 10 1 10) (v 1 0 0 0.3)))
        (wall (painted (make-cube 10 1 10 :pos (v 0 5 0)) (v 0 0 1))))
    (dolist (things (list (list glass wall) (list wall glass)))
      (let ((rgb (send (picture things :from '(0 -1 0) :size 20) :pixel-list 10 10)))
        (check (and (> (first rgb) 50) (> (third rgb) 50) (< (second rgb) 20)) t)))))

(test "an empty scene is a blank picture, and one that is not finite is refused"
  (check (hue (picture nil :size 16) 8 8) :white)
  (check-error (picture (make-cube 1 1 1 :pos (v (/ 1.0 0.0) 0 0))) error "cannot draw")
  (check-error (picture (make-cube 1 1 1) :width 100000 :height 100000) error "100000 x 100000"))

(test "objects keeps, adds to and shows plain bodies"
  (let ((cube (painted (make-cube 100 100 100) "#ff0000")))
    (check (eq (car (objects (list cube))) cube) t)
    (check (length (objects (make-cascoords))) 2)
    (check (hue (window-image) 230 200) :red)))

(test "a window shows its last flush, and not what has happened since"
  (let ((cube (painted (make-cube 20 1 20) (v 0 1 0))))
    (look-from-front cube)
    (send cube :locate (v 30 0 0) :world)
    (check (row-hues (window-image) 50 39 41 58 60 80) '(:black :green :green :black :black))
    (send *irtviewer* :change-background (v 0 0 1))
    (send *irtviewer* :draw-objects)
    (check (row-hues (window-image) 50 50 80) '(:blue :green))))

(test "a change of shape or colour is seen, in a small body and in a large one"
  (dolist (segments '(8 400))
    (let ((disk (painted (make-cylinder 10 1 :segments segments) (v 0 1 0))))
      (send disk :rotate pi/2 :x)
      (look-from-front disk)
      (send disk :magnify 3)
      (painted disk :red)
      (send *irtviewer* :draw-objects)
      (check (row-hues (window-image) 50 70 90) '(:red :black)))))

(test "a mark lies on top unless it asks to be hidden, and stays until the window is cleared"
  (look-from-front (painted (make-cube 40 10 40) (v 0 1 0)))
  (let ((surface (send *viewer* :viewsurface)))
    (send surface :color (v 1 0 0))
    (send surface :line-width 4)
    (send surface :3d-line (v -40 50 0) (v 40 50 0))
    (send surface :3d-line (v -40 50 -12) (v 40 50 -12) :depth-test nil)
    (check (hue (window-image) 50 50) :green)
    (send surface :flush)
    (check (list (row-hues (window-image) 50 20 50) (row-hues (window-image) 60 20 50))
           '((:red :red) (:red :green)))
    (send *irtviewer* :draw-objects)
    (check (hue (window-image) 20 50) :black)))

(test "thousands of marks in many widths are all kept"
  (look-from-front)
  (let ((surface (send *viewer* :viewsurface)))
    (dotimes (i 3000)
      (send surface :point-size (if (< i 2000) 3 (+ 3 (/ (mod i 20) 100.0))))
      (send surface :point (mod i 100) (* 3 (/ i 100))))
    (send surface :flush)
    (check (count 255 (send (send (send (window-image) :subimage 1 0 98 88) :red) :entity)) (* 98 88))))

(test "text is written where it is asked for"
  (look-from-front)
  (send *viewer* :viewsurface :string 10 40 "HH")
  (send *viewer* :flush)
  (let ((rows (send (send (window-image) :monochromize) :project-y)))
    (check (list (position-if #'plusp rows) (> (aref rows 39) 0) (aref rows 40)) '(27 t 0))))

(test "a floor that passes behind the eye is cut there, and has no cracks"
  (look-from-front (painted (make-cylinder 5000 1 :segments 50 :pos (v 0 0 -21)) (v 0 0 1)))
  (let ((image (window-image)))
    (check (list (hue image 50 45) (hue image 0 99) (hue image 99 99)) '(:black :blue :blue))
    (check (> (send (send (send image :subimage 0 55 100 45) :blue) :darkest-pixel) 100) t)))

(defclass broken :super cascaded-coords)
(defmethod broken (:draw (viewer) (error "no paint")))

(test "what cannot be drawn is reported once, and the rest is shown"
  (let ((*error-output* (make-string-output-stream)))
    (look-from-front (instance broken :init) (painted (make-cube 20 1 20) (v 0 1 0)))
    (send *irtviewer* :draw-objects)
    (check (count #\newline (get-output-stream-string *error-output*)) 1)
    (check (text-holds (get-output-stream-string *error-output*) "no paint") t)
    (check (hue (window-image) 50 50) :green)))

(test "a recording is written even if its body fails"
  (look-from-front (make-cube 20 1 20))
  (check (with-recording ("one.html") (send *irtviewer* :draw-objects) 7) 7)
  (check-error (with-recording ("two.html") (send *irtviewer* :draw-objects) (error "fell")) error "fell")
  (check (lisp::read-binary-file "two.html") (lisp::read-binary-file "one.html"))
  (check-error (with-recording ("x.html" :rate 0)) value-error ":rate"))

(test "a body from a mesh file is drawn and written without making its faces"
  (let ((mesh (read-mesh (write-mesh (make-cube 20 1 20) "plate.stl"))))
    (look-from-front (painted mesh (v 0 1 0)))
    (check (hue (window-image) 50 50) :green)
    (send *irtviewer* :look-all)
    (dolist (name '("mesh.svg" "mesh.png" "mesh.html")) (write-picture mesh name :size 30))
    (check (send (read-mesh (write-mesh mesh "again.obj")) :volume) 400.0)
    (check (null (geo::flat-shape-of mesh)) nil)))
