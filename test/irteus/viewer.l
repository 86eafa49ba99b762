;;; irteus's own viewer and cameras, with no display. The expected values follow from the pinhole model.

(defun v (&rest numbers) (apply #'float-vector numbers))
(defun placed (body color place) (send body :set-color color) (send body :locate place) body)

(defun pinhole (&key (fx 60) (fy 60) (cx 31.5) (cy 23.5))
  (make-camera-from-param :pwidth 64 :pheight 48 :fx fx :fy fy :cx cx :cy cy :create-viewer t))

(defun shoot (camera &rest things)
  (send camera :draw-objects things)
  (send camera :get-image :with-points t :with-colors t))

(defun point-at (shot x y) (matrix-row (send (cdr shot) :points) (+ x (* 64 y))))

(defun hue-at (shot x y)
  (let ((rgb (send (car shot) :pixel-list x y)))
    (and (> (apply #'max rgb) 20) (nth (position (apply #'max rgb) rgb) '(:red :green :blue)))))

(defun square-mesh (&rest more)
  "400 mm wide, 1000 mm in front of a camera at the origin."
  (instance gl::glvertices :init
            (list `((:type :quads) (:indices #i(0 1 2 3))
                    (:vertices #2f((-200 -200 1000) (200 -200 1000) (200 200 1000) (-200 200 1000)))
                    ,@more))))

(defun quadrants ()
  (instance color-image24 :init 2 2 (coerce '(255 0 0 0 255 0 0 0 255 0 0 0) string)))

(test "each point of a depth image lies on the body, and on its pixel's ray"
  (let ((camera (pinhole :fx 70 :fy 50 :cx 20 :cy 30))
        (wall (placed (make-cube 9000 9000 10) :red (v 0 0 1000))))
    (send wall :rotate 0.4 :y)
    (send camera :translate (v 10 20 30))
    (send camera :rotate 0.2 :x)
    (let ((shot (shoot camera wall)))
      (dolist (pixel '((0 0) (63 47) (20 30)))
        (let ((world (send camera :transform-vector (apply #'point-at shot pixel))))
          (check-near (aref (send wall :inverse-transform-vector world) 2) -5 1.0e-3)
          (check-near (send camera :screen-point world) (apply #'v pixel) 1.0e-3))))))

(test "a camera sees nothing before hither or beyond yon"
  (dolist (depth '(50 11000))
    (check (point-at (shoot (pinhole) (placed (make-cube 9000 9000 1) :red (v 0 0 depth))) 32 24)
           (v 0 0 0))))

(test "the depth buffer has OpenGL's values, from the bottom up"
  (let ((camera (pinhole))
        (buffer (instantiate float-vector (* 64 48))))
    (send camera :draw-objects (list (placed (make-cube 400 400 200) :red (v 0 250 1100))))
    (send camera :image-viewer :viewsurface :getglimage :depthbuf buffer)
    (check-near (list (aref buffer (+ 32 (* 64 8))) (aref buffer (+ 32 (* 64 39))))
                (list (/ (* 10000.0 900) (* 1000 9900)) 1.0) 1.0e-6)))

(test "glvertices have their material's colour, their own, or a texture"
  (let ((mesh (square-mesh `(:material ((:diffuse ,(v 0 1 0 1)))))))
    (check (hue-at (shoot (pinhole) mesh) 32 24) :green)
    (send mesh :set-color (v 0 0 1))
    (check (hue-at (shoot (pinhole) mesh) 32 24) :blue))
  (let ((shot (shoot (pinhole) (square-mesh `(:material ((:teximage ,(quadrants))))
                                            '(:texcoords #f(0 0 1 0 1 1 0 1))))))
    (check (list (hue-at shot 26 18) (hue-at shot 38 18) (hue-at shot 26 30)) '(:red :green :blue))))

(test "a texture that is pasted on a face is seen, also after a move"
  (let ((camera (pinhole))
        (box (placed (make-cube 400 400 200) :white (v 0 0 1100))))
    (shoot camera box)
    (send box :paste-texture-to-face (car (send box :get-face nil :bottom)) :image (quadrants))
    (send box :translate (v 1 1 1))
    (let ((shot (shoot camera box)))
      (check (set-difference '(:red :green :blue nil)
                             (mapcar #'(lambda (x y) (hue-at shot x y)) '(26 38 26 38) '(18 18 30 30)))
             nil))))

(test "a cloud is drawn where its coordinates put it, without its missing points"
  (let ((cloud (instance pointcloud :init :points (list (v 0 0 1000) (v *nan* 0 0) (v 200 0 1000))
                         :colors (list (v 1 0 0) (v 0 1 0) (v 0 0 1)))))
    (send cloud :translate (v 0 100 0))
    (let ((shot (shoot (pinhole) cloud)))
      (check (list (hue-at shot 32 30) (hue-at shot 44 30) (hue-at shot 38 30)) '(:red :blue nil)))
    (check (probe-file (write-picture cloud "cloud.png")) :file)
    (check-error (write-picture cloud "cloud.svg") type-error "cloud of points")))

(test "hidden-line mode shows edges alone, and only in the camera that chose it"
  (let ((plain (pinhole))
        (camera (pinhole))
        (box (placed (make-cube 400 400 200) :green (v 0 0 1100))))
    (send camera :image-viewer :viewsurface :line-width 2)
    (send camera :select-drawmode 'hid (list box))
    (let ((shot (shoot camera box)))
      (check (list (send (car shot) :pixel 32 24) (send (car shot) :pixel 20 24)) '(0 #xffffff)))
    (check (hue-at (shoot plain box) 32 24) :green)))

(test "the viewer writes what :draw-on has added, as wide as irteus makes it"
  (make-irtviewer :width 101 :height 100 :draw-origin nil)
  (objects (list (placed (make-cube 100 100 100) :green (v 0 0 0))))
  (send (v 0 0 0) :draw-on :flush t :color (v 1 0 0) :width 6)
  (send *irtviewer* :viewer :viewsurface :write-to-image-file "view.png")
  (let ((shot (list (read-image-file "view.png"))))
    (check (list (send (car shot) :width) (hue-at shot 50 45) (hue-at shot 30 30)) '(100 :red :green))))

(test "looking at one point, or at nothing, leaves the view usable"
  (make-irtviewer :width 100 :height 100)
  (objects (list (make-coords)))
  (objects nil)
  (objects (list (placed (make-cube 100 100 100) :green (v 0 0 0))))
  (check (hue-at (list (send *viewer* :viewsurface :getglimage)) 30 30) :green))

(test "hid takes the faces of glvertices"
  (check (length (hid2 (list (square-mesh)) (send (pinhole) :viewing))) 4))
