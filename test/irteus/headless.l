;;; irteus with no display: its viewer, its colours in pictures and meshes, and what is refused.

(load "irteus/demo/sample-robot-model.l")
(load "models/darwin.l")

(defun file-lines (file)
  (with-open-file (in file)
    (let (line lines)
      (while (setq line (read-line in nil nil))
        (push line lines))
      (nreverse lines))))

(defun lines-with (text file)
  (remove-if-not #'(lambda (line) (text-holds line text)) (file-lines file)))

(test "irteus is loaded once, and announces itself"
  (check (require :irteus) nil)
  (check (car (memq :irt *features*)) :irt))

(test "the viewer keeps its objects, and can be drawn"
  (let ((robot (instance sample-robot :init)))
    (objects (list robot))
    (send *irtviewer* :draw-objects)
    (check (eq (car (objects)) robot) t)
    (check (file-lines (write-picture *irtviewer* "viewer.svg"))
           (file-lines (write-picture robot "robot.svg")))))

(test "irteus's colour names reach a mesh"
  ;; irteus divides the values of X11, ffdead and ff0000, by 256.
  (let ((named (make-cube 1 1 1))
        (colored (make-cube 1 1 1)))
    (setf (get named :face-color) :navajowhite)
    (send colored :set-color :red 0.5)
    (write-mesh (list named colored) "cubes.obj")
    (check (lines-with "newmtl" "cubes.mtl") '("newmtl color_feddac" "newmtl color_fe0000"))))

(test "a robot of glvertices is written as its meshes, in their materials"
  (let ((robot (darwin)))
    (write-mesh robot "darwin.obj")
    (check (* 3 (length (lines-with "f " "darwin.obj")))
           (reduce #'+ (mapcan #'(lambda (part)
                                   (mapcar #'length (send (part . glvertices) :get-meshinfo :indices)))
                               (send robot :bodies)))))
  (check (length (lines-with "newmtl color_4d4d4d" "darwin.mtl")) 1))

(test "a scene is drawn without its spots"
  (load "irteus/demo/scene.l")
  (let ((room (sample-room)))
    (check (file-lines (write-picture (list room (make-cascoords)) "room.svg"))
           (file-lines (write-picture (remove-if-not #'(lambda (part) (derivedp part faceset))
                                                     (send room :bodies))
                                      "bodies.svg")))))

(test "Bullet is the default, and PQP can be chosen"
  (let ((big (make-cube 100 100 100))
        (inner (make-cube 10 10 10)))
    (check (collision-check big inner) 1)
    (select-collision-algorithm :pqp)
    (check (collision-check big inner) 0)
    (select-collision-algorithm :bullet)))

(test "a robot that has collision models is dumped, and makes them again"
  (setq *dumped* (instance sample-robot :init))
  (let ((pairs (length (send *dumped* :self-collision-check))))
    (dump-loadable-structure "robot.l" *dumped*)
    (setq *dumped* nil)
    (load "robot.l")
    (check (length (send *dumped* :self-collision-check)) pairs)))

(test "widgets and GL calls are refused with the reason"
  (check-error (instance x::tabbed-panel :create) error "needs X")
  (check-error (gl:glbegin gl:gl_triangles) error "needs GL")
  (check-error (x:event-x 0) error "needs X"))

(test "defforeign works afterwards, in package GL too"
  (check (find-symbol "DEFFOREIGN" "GL") nil)
  (defforeign c-labs (sys::sysmod) "labs" (:integer) :integer)
  (check (c-labs -3) 3))
