;;; objects and make-irtviewer where irteus is not loaded. irteus brings its own.

(in-package "GEOMETRY")

(lisp::load-embedded "lib/viewer/scene-viewer.l")
(lisp::load-embedded "lib/geo/scene.l")

(defclass scene-window :super x:panel
  :slots (x::viewer x::objects things target origin-size floor-step floor-color))

(defun things-of-objects (objects)
  (mapcan #'(lambda (thing)
              (if (and (answers-p thing :bodies) (not (answers-p thing :draw))
                       (not (derivedp thing faceset)))
                  (things-of-objects (send thing :bodies))
                (list thing)))
          (flatten objects)))

(defmethod scene-window
  (:create (&rest options &key (title "Nereus") (width 500) (height 500) (draw-origin 150) draw-floor
                  ((:floor-color color) #f(1 1 1)) &allow-other-keys)
    (send-super :create :title title :width width :height height)
    (setq target (float-vector 0 0 0) origin-size draw-origin floor-step draw-floor floor-color color
          x::viewer (view :name title :width width :height height :viewpoint (float-vector 400 700 290)
                          :viewsurface (instance scene-surface :create :parent self :title title
                                                 :width width :height height)))
    (putprop x::viewer self :pickviewer)
    (send self :draw-objects)
    self)
  (:viewer (&rest message) (if message (send* x::viewer message) x::viewer))
  (:viewtarget () target)
  (:objects (&rest new)
    "Sets the list of the objects, adds one, or gives them."
    (when new
      (setq x::objects (if (listp (car new)) (car new) (append new x::objects))
            things (things-of-objects x::objects)))
    x::objects)
  (:draw-objects (&rest options)
    (send* x::viewer :draw-scene things x::objects :draw-origin origin-size :draw-floor floor-step
           :floor-color floor-color :colors (mapcar #'color-rgb *part-colors*) options))
  (:redraw () (send self :draw-objects))
  (:flush () (send x::viewer :flush))
  (:look-all (&optional what)
    "Moves the eye so that it sees a bounding box, some objects, or all."
    (let ((box (if (derivedp what bounding-box)
                   what
                 (box-of-things (if what (things-of-objects (list what)) things))))
          (eye (send x::viewer :viewing))
          (*framing* (null what)))
      (when box
        (setq target (send box :center))
        (send eye :look (v- target (scale (* 3 (norm (send box :diagonal))) (send eye :view-direction)))
              target))
      (send self :draw-objects)))
  (:change-background (color) (setq ((viewer-surface x::viewer) . x::bg-color) (color-rgb color)))
  (:draw-origin (&rest size) (if size (setq origin-size (car size)) origin-size))
  (:draw-floor (&rest step) (if step (setq floor-step (car step)) floor-step))
  (:floor-color (&optional color) (setq floor-color (or color floor-color)))
  (:save-image (file) (send x::viewer :viewsurface :write-to-image-file file)))

(defun user::make-irtviewer (&rest options)
  "Makes a window, which becomes *irtviewer* and whose viewer becomes *viewer*. It takes :title,
:width, :height, :draw-origin, :draw-floor and :floor-color."
  (let ((made (instance* scene-window :create options)))
    (setq *viewer* (send made :viewer))
    (set 'user::*irtviewer* made)))

(defun user::objects (&optional (things t) window)
  "Shows a list of bodies and coordinates in *irtviewer*, which is made if need be, or adds one to
those that it shows. Gives them all."
  (let ((window (or window (if (boundp 'user::*irtviewer*)
                               (symbol-value 'user::*irtviewer*)
                             (user::make-irtviewer)))))
    (prog1 (if (eq things t) (send window :objects) (send window :objects things))
      (send window :look-all))))
