;;; The window that scenes are drawn in. It needs no display: a flush makes a scene, which a page
;;; may show, a recording may keep and :getglimage may turn into pixels.

(in-package "GEOMETRY")

(lisp::load-embedded "lib/viewer/painter.l")

(defvar *recording* nil "While one is made: a cons whose cdr is its scenes, the newest first.")
(defvar *framing* nil "True while a view is being placed only so as to show everything.")
(defvar *window-count* 0)

(defconstant +text-size+ 18)

;;; SIGHT is a viewing, or one of irteus's camera-models. FRAMED is where it last stood to take
;;; everything in. DRAWN is the list of things of the last frame.
(defclass scene-surface :super x:xwindow
  :slots (pen-color pen-width dot-size sight)
  :hidden (painter legend drawn framed window-number))

(defun viewing-lens (eye width height target)
  "The arguments of flush-canvas that describe a camera."
  (let* ((world (send eye :worldcoords))
         (ahead (v. (v- target (coordinates-pos world)) (send eye :view-direction)))
         (focus (if (> ahead 0) ahead 1000.0))
         (perspective (derivedp eye perspective-viewing))
         (focal (/ (* 0.5 (max width height) (if perspective (send eye :viewdistance) 1))
                   (car (send eye :screen)))))
    (list (make-coords :pos (coordinates-pos world)
                       :rot (m* (coordinates-rot world) #2f((1 0 0) (0 -1 0) (0 0 -1))))
          (if perspective nil :parallel)
          (float-vector width height focal focal (/ (1- width) 2.0) (/ (1- height) 2.0)
                        (if perspective (/ focus 100) (send eye :hither))
                        (if perspective 1.0e30 (send eye :yon))
                        focus))))

(defun sensor-lens (camera)
  "Its projection is the pinhole's matrix, unless a message to its viewing has replaced that."
  (let* ((eye (send camera :viewing))
         (width (send camera :width))
         (height (send camera :height))
         (matrix (send eye :projection))
         (pinhole (= (aref matrix 3 2) 0)))
    (flet ((focal (axis side)
             (if pinhole
                 (aref matrix axis axis)
               (/ (* 0.5 side (send eye :viewdistance)) (nth axis (send eye :screen)))))
           (centre (axis side) (if pinhole (aref matrix axis 2) (/ (1- side) 2.0))))
      (list (make-coords :pos (send camera :worldpos) :rot (send eye :worldrot))
            :sensor
            (float-vector width height (focal 0 width) (focal 1 height) (centre 0 width)
                          (centre 1 height) (max 1.0e-6 (send eye :hither)) (send eye :yon) 1000)))))

(defun screen-point (x y) (float-vector x y 0))

(defmethod scene-surface
  (:create (&key ((:parent owner)) (size 500) (width size) (height size) (title "Nereus") (name title)
                 &allow-other-keys)
    (setq x::parent owner x::width width x::height height
          pen-color (float-vector 1 1 1) pen-width 1.0 dot-size 1.0)
    (putprop self name :name)
    (putprop self title :title)
    (when (derivedp owner x:xwindow)
      (push self (owner . x::subwindows)))
    self)
  (:painter () (or painter (setq painter (instance scene-painter :init :lenient t))))
  (:canvas () (scene-painter-canvas (send self :painter)))
  (:look-through (eye) (setq sight eye))
  (:outlines-p (solid) "Whether a body is drawn as its visible lines alone." nil)
  (:shown-p () "Whether a page may show it." t)

  ;; Frames
  (:makecurrent () t)
  (:clear () (send (send self :painter) :clear))
  (:begin (things objects)
    "Comes before the drawing of THINGS, which are what OBJECTS consist of."
    (when *viewer-at-first-use*
      (start-at-first-use))
    (setf (scene-painter-thorough (send self :painter)) (not (eq things drawn)))
    (setq drawn things)
    (cond ((not (or *scene-server* *recording*)) (setq legend nil))
          ((not (and legend (eq (scene-legend-things legend) things)
                     (eq (scene-legend-objects legend) objects)))
           (setq legend (instance scene-legend :init things objects legend)))))
  (:turn-to (thing)
    "Has what is painted next belong to THING."
    (setf (scene-painter-node painter) (and legend thing (send legend :node-of thing))))
  (:lens ()
    (cond ((null sight)
           (viewing-lens (instance perspective-viewing :init :screen 20 :pos (float-vector 700 400 250)
                                   :target (float-vector 0 0 0))
                         x::width x::height #f(0 0 0)))
          ((not (derivedp sight viewing)) (sensor-lens sight))
          (t (let ((lens (viewing-lens sight x::width x::height
                                       (or (and x::parent (send x::parent :viewtarget)) #f(0 0 0)))))
               (when *framing*
                 (setq framed (copy-seq (send sight :viewpoint))))
               (when (and (null (second lens)) (equal framed (send sight :viewpoint)))
                 (setf (second lens) :framing))
               lens))))
  (:flush ()
    (let* ((lens (send self :lens))
           (sensor (eq (second lens) :sensor))
           (title (or (get self :title) "")))
      (apply #'flush-canvas (send self :canvas)
             (cond ((vectorp x::bg-color) (send painter :rgba x::bg-color)) (sensor #f(0 0 0)))
             (not sensor)
             (append (if legend
                         (send legend :for-page title)
                       (list (and *scene-server* (format nil "~a~%" (legend-field title))) nil nil))
                     lens))
      (when (and *recording* (not sensor))
        (push (flushed-scene (send self :canvas)) (cdr *recording*)))
      (when (and *scene-server* (send self :shown-p))
        (show-window self (or window-number (setq window-number (incf *window-count*))) sensor))
      t))
  (:glflush () (send self :flush))
  (:redraw (&rest ignored) (send self :flush))
  (:move-slider (edition number value) (and legend (send legend :move edition number value)))
  (:destroy ()
    (when (and *scene-server* window-number)
      (show-window nil window-number nil))
    (setq *viewers* (remove self *viewers* :key #'viewer-surface) painter nil legend nil drawn nil))
  (:title (&optional new)
    (when new
      (putprop self new :title)
      (when painter (send self :flush)))
    (get self :title))

  ;; The pen
  (:color (&optional color)
    (when color
      (setq pen-color (subseq (or (send (send self :painter) :rgba color) pen-color) 0 3)))
    (copy-seq pen-color))
  (:line-width (&optional pixels) (setq pen-width (float (or pixels pen-width))))
  (:point-size (&optional pixels) (setq dot-size (float (or pixels dot-size))))

  ;; In the world. As in irteus, a true :depth-test means that nothing hides the mark.
  (:3d-point (point &key (depth-test t) lighting)
    (paint-stroke (send self :canvas) pen-color dot-size (and depth-test :on-top) point))
  (:3d-line (from to &key (depth-test t) lighting)
    (paint-stroke (send self :canvas) pen-color pen-width (and depth-test :on-top) from to))
  (:3d-lines (points &key (depth-test t) lighting)
    (while (cdr points)
      (send self :3d-line (pop points) (car points) :depth-test depth-test)))

  ;; In pixels, from the upper left corner
  (:string (x y text &optional font)
    (paint-text (send self :canvas) pen-color +text-size+ x y (princ-to-string text)))
  (:point (x y) (paint-stroke (send self :canvas) pen-color dot-size :on-screen (screen-point x y)))
  (:line (x0 y0 x1 y1)
    (paint-stroke (send self :canvas) pen-color pen-width :on-screen (screen-point x0 y0)
                  (screen-point x1 y1)))
  (:rectangle (x y width height)
    (let ((right (+ x width)) (bottom (+ y height)))
      (mapc #'(lambda (x0 y0 x1 y1) (send self :line x0 y0 x1 y1))
            (list x right right x) (list y y bottom bottom)
            (list right right x x) (list y bottom bottom y))))
  (:drawline-primitive (x0 y0 x1 y1 &optional color)
    (send self :color color)
    (send self :line x0 y0 x1 y1))
  (:draw-point (point) (send self :point (aref point 0) (aref point 1)))
  (:draw-string (point text) (send self :string (aref point 0) (aref point 1) text))
  (:draw-image-string (point text) (send self :draw-string point text))
  (:draw-rectangle (corner width height)
    (send self :rectangle (aref corner 0) (aref corner 1) width height))

  ;; Pixels
  (:render (&rest options)
    "The image of the last flush. The options are render-scene's."
    (unless (flushed-scene (send self :canvas))
      (send self :flush))
    (image::image-of-pixels (apply #'render-scene (flushed-scene (send self :canvas)) options)))
  (:depth-range () (let ((optics (third (send self :lens)))) (list (aref optics 6) (aref optics 7))))
  (:getglimage (&key (x 0) (y 0) (width x::width) (height x::height) imagebuf depthbuf)
    "An image of the region whose lower left corner is X, Y from the window's. DEPTHBUF gets the
values of OpenGL's depth buffer, from the bottom row up."
    (let* ((optics (third (send self :lens)))
           (depths (and depthbuf (instantiate float-vector (round (* (aref optics 0) (aref optics 1))))))
           (whole (send self :render :depths depths))
           (across (min width (- (send whole :width) x)))
           (down (min height (- (send whole :height) y)))
           (top (- (send whole :height) y down))
           (region (instance image:color-image24 :init width height imagebuf)))
      (send region :patch-in 0 (- height down) (send whole :subimage x top across down))
      (when depthbuf
        (multiple-value-bind (near far) (send self :depth-range)
          (fill depthbuf 1.0)
          (dotimes (row down)
            (dotimes (column across)
              (let ((depth (aref depths (+ x column (* (send whole :width) (- (+ top down) row 1))))))
                (when (< 0 depth far)
                  (setf (aref depthbuf (+ column (* row width)))
                        (max 0.0 (/ (* far (- depth near)) (* depth (- far near)))))))))))
      region))
  (:write-to-image-file (file &rest region)
    (image:write-image-file file (send* self :getglimage region))))
