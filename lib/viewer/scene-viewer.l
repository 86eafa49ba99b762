;;; The viewer of a scene-surface. Its lines stay in space, so that they turn with the page's view.

(in-package "GEOMETRY")

(lisp::load-embedded "lib/viewer/surface.l")

(defconstant +floor-reach+ 5000)

;;; TROUBLED lists the classes whose drawing has failed, so that each is reported once.
(defclass scene-viewer :super viewer :hidden (troubled))

(defun box-of-things (things)
  "A box round the things, which is never a mere point; or nil if they have no vertices."
  (let ((points (mapcan #'(lambda (thing)
                            (cond ((and (derivedp thing faceset) (flat-shape-of thing))
                                   (let ((box (send thing :box)))
                                     (list (send box :minpoint) (send box :maxpoint))))
                                  ((float-vector-p thing) (list thing))
                                  ((answers-p thing :vertices)
                                   (when (coordinates-p thing) (send thing :worldcoords))
                                   (flatten (copy-seq (send thing :vertices))))
                                  ((coordinates-p thing) (list (send thing :worldpos)))))
                        things)))
    (setq points (remove-if-not #'(lambda (point) (and (eq (length point) 3) (< (norm point) 1.0e30)))
                                points))
    (when points
      (let ((box (make-bounding-box points)))
        (if (> (norm (send box :diagonal)) 1.0e-9)
            box
          (make-bounding-box (list (v- (car points) #f(50 50 50)) (v+ (car points) #f(50 50 50)))))))))

(defun paint-origin (canvas size)
  (dolist (axis '(#f(1 0 0) #f(0 1 0) #f(0 0 1)))
    (paint-stroke canvas (v+ (scale 0.7 axis) #f(0.25 0.25 0.25)) 2 :guide #f(0 0 0) (scale size axis))))

(defun paint-floor (canvas step color)
  (let ((faint (with-opacity color 0.4))
        (far +floor-reach+))
    (do ((at (- far) (+ at (max step 10)))) ((> at far))
      (paint-stroke canvas faint 1 :guide (float-vector at (- far) 0) (float-vector at far 0))
      (paint-stroke canvas faint 1 :guide (float-vector (- far) at 0) (float-vector far at 0)))))

(defmethod scene-viewer
  (:init (&rest options)
    (send-super* :init options)
    (send surface :look-through eye)
    self)
  (:draw-line (from to &optional (clip t) color)
    (send self :pen color)
    (send surface :3d-line from to))
  (:draw-polyline (points &optional color)
    (send self :pen color)
    (send surface :3d-lines points))
  (:size-at (point size)
    "The length at a point of the world that looks as long as SIZE in device coordinates."
    (* size (car (send eye :screen))
       (if (derivedp eye perspective-viewing)
           (/ (distance point (send eye :viewpoint)) (send eye :viewdistance))
         1)))
  (:draw-star (point &optional (size 0.02) color)
    (dolist (axis '(#f(1 0 0) #f(0 1 0) #f(0 0 1)))
      (let ((arm (scale (send self :size-at point size) axis)))
        (send self :draw-line (v- point arm) (v+ point arm) t color))))
  (:draw-box (point &optional (size 0.02) color)
    (let ((side (* 2 (send self :size-at point size))))
      (send self :draw-faces (send (make-cube side side side :pos (copy-seq point)) :faces) nil color)))
  (:draw-arrow (from to &optional (clip t) color &key (arrow-scale #f(1 1)))
    (send self :draw-line from to clip color)
    (when (> (distance from to) 0)
      (let ((neck (midpoint (- 1.0 (* 0.3 (elt arrow-scale 0))) from to))
            (spread (* 0.1 (elt arrow-scale 1) (distance from to)))
            (frame (camera-rotation (v- to from) #f(0 0 1))))
        (dolist (side '(#f(1 0 0) #f(0 1 0) #f(-1 0 0) #f(0 -1 0)))
          (send self :draw-line (v+ neck (scale spread (transform frame side))) to)))))

  (:draw-solid (solid)
    (if (send surface :outlines-p solid)
        (send (send surface :painter) :outline solid (send surface :line-width))
      (send (send surface :painter) :body solid)))
  (:draw-thing (thing)
    (cond ((answers-p thing :draw) (send thing :draw self))
          ((derivedp thing faceset) (send self :draw-solid thing))
          ((answers-p thing :draw-on) (send thing :draw-on :viewer self))
          ((answers-p thing :faces) (send (send surface :painter) :faces thing))
          ((coordinates-p thing) (send self :draw-axis thing 50))
          ((or (float-vector-p thing) (derivedp thing line) (derivedp thing polygon))
           (send self :draw-one thing))))
  (:draw-scene (things objects &key (clear t) (flush t) draw-origin draw-floor (floor-color #f(1 1 1))
                       colors)
    "Draws THINGS, which are what OBJECTS consist of. Those with no colour take COLORS in turn.
One that cannot be drawn is left out with a warning, since a picture is no reason to stop a robot."
    (when *scene-server*
      (serve-sliders surface))
    (when clear
      (send surface :clear))
    (send surface :begin things objects)
    (when draw-origin
      (paint-origin (send surface :canvas) (if (numberp draw-origin) draw-origin 150)))
    (when draw-floor
      (paint-floor (send surface :canvas) (if (numberp draw-floor) draw-floor 1000)
                   (or (send (send surface :painter) :rgba floor-color) #f(1 1 1))))
    (let ((turn -1))
      (dolist (thing things)
        (send surface :turn-to thing)
        (when (and colors (not (own-color thing)))
          (setf (scene-painter-fallback (send surface :painter))
                (nth (mod (incf turn) (length colors)) colors)))
        (handler-case (send self :draw-thing thing)
          (error (failure)
            (unless (memq (class thing) troubled)
              (push (class thing) troubled)
              (warn ";; the viewer leaves out ~s: ~a~%" thing (send failure :message)))))))
    (send surface :turn-to nil)
    (when flush
      (send surface :flush))))
