;;; irteus's viewer and cameras run as they are, down to the few functions and methods that call GL.
;;; Those are replaced by these, which draw on a scene-surface.

(in-package "GEOMETRY")

(lisp::autoload "lib/irteus/scenes.l" '(paint-meshes paint-point-cloud))

(defun draw-irteus-objects (vwr things &rest options &key (draw-origin 150) &allow-other-keys)
  (let ((window (get vwr :pickviewer)))
    (send* vwr :draw-scene things (if (derivedp window x:xwindow) (window . x::objects) things)
           :draw-origin draw-origin options)))

(defun draw-irteus-body (vwr solid)
  (send vwr :draw-solid solid))

(defun draw-irteus-meshes (meshes vwr &rest options)
  (paint-meshes (send vwr :viewsurface :painter) meshes))

(defun draw-irteus-cloud (cloud vwr)
  (paint-point-cloud (send (or vwr *viewer*) :viewsurface :painter) cloud))

(defun change-irteus-background (window color)
  (let ((surface (send window :viewer :viewsurface)))
    (setq (surface . x::bg-color) (send (send surface :painter) :rgba color))))

(defun look-at-everything (window &optional what)
  "Finds the box here, because irteus would make the faces of every mesh to ask for its vertices."
  (let ((box (if (derivedp what bounding-box)
                 what
               (box-of-things (if what (funcall 'x::draw-things what) (window . x::draw-things)))))
        (*framing* (null what)))
    (cond (box (send window :look-at-box box))
          (t (send window :look1)
             (send window :draw-objects)))))

(defun make-viewer-anyway (&rest options)
  "irteus would make a dummy without a display, but images and recordings need none."
  (let ((x:*display* 1))
    (apply (get 'user::make-irtviewer 'irteus-definition) options)))

(defun draw-for-camera (camera vwr objects)
  (send vwr :viewsurface :look-through camera)
  (send vwr :draw-scene (funcall 'x::draw-things objects) nil))

(defun take-camera-image (camera vwr &key points colors)
  (send vwr :viewsurface :render :points points :colors (and points colors)))

(defun draw-camera-frustum (camera vwr &key flush (width 1) (color #f(1 1 1)) &allow-other-keys)
  (let* ((surface (send vwr :viewsurface))
         (eye (send camera :viewing))
         (screen (send eye :screen)))
    (flet ((stroke (from to)
             (paint-stroke (send surface :canvas) (send (send surface :painter) :rgba color) width
                           :on-top (send camera :transform-vector from)
                           (send camera :transform-vector to))))
      (stroke #f(0 0 0) #f(0 0 200))
      (dolist (signs '((1 1) (1 -1) (-1 1) (-1 -1)))
        (let ((ray (float-vector (/ (* (first signs) (first screen)) (float (send eye :viewdistance)))
                                 (/ (* (second signs) (second screen)) (float (send eye :viewdistance)))
                                 1)))
          (stroke (scale (send eye :hither) ray) (scale (send eye :yon) ray)))))
    (send vwr :draw-solid camera)
    (when flush
      (send surface :flush))))

(defparameter *irteus-function-redirections*
  '((gl::draw-globjects draw-irteus-objects)
    (gl::draw-glbody draw-irteus-body)
    (user::make-irtviewer make-viewer-anyway)))

(defparameter *irteus-method-redirections*
  '((gl::glvertices :draw draw-irteus-meshes)
    (user::pointcloud :draw draw-irteus-cloud)
    (x::irtviewer :change-background change-irteus-background)
    (x::irtviewer :look-all look-at-everything)
    (user::camera-model :draw-objects-raw draw-for-camera)
    (user::camera-model :get-image-raw take-camera-image)
    (user::camera-model :draw-sensor draw-camera-frustum)))

(defun redirect-irteus-drawing ()
  "The new definitions count as irteus's own, so images keep them as they keep the rest of it."
  (setf (get 'user::make-irtviewer 'irteus-definition) (symbol-function 'user::make-irtviewer))
  (rplaca (assq :look-all (send (symbol-value 'x::irtviewer) :methods)) :look-at-box)
  (dolist (row *irteus-function-redirections*)
    (eval `(defun ,(first row) (&rest arguments) ,@(remove nil (list (documentation (first row))))
             (apply ',(second row) arguments)))
    (remprop (first row) 'lisp::sealed-definition))
  (dolist (row *irteus-method-redirections*)
    (eval `(defmethod ,(first row) (,(second row) (&rest arguments) (apply ',(third row) self arguments)))))
  (dolist (selector '(:color :line-width :point-size :3d-point :3d-line :3d-lines :makecurrent :flush
                      :getglimage :string))
    (delete-method gl:glviewsurface selector)))
