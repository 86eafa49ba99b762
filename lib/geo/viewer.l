;;; Viewers: a camera, a viewport and a surface, and wire-frame drawing through them.

(in-package "GEOMETRY")

(defclass viewer :super propertied-object :slots (eye port surface))

(defun faces-eye-p (face eye)
  "Whether a camera sees the outer side of a face."
  (let ((outward (send face :normal)))
    (if (derivedp eye perspective-viewing)
        (> (v. outward (v- (send eye :viewpoint) (car (send face :vertices)))) 0.0)
        (< (v. outward (send eye :view-direction)) 0.0))))

(defun edge-uses (faces)
  "A list with an entry for each edge of the faces: the edge, then how many of them it borders."
  (let ((seen (make-hash-table))
        (uses nil))
    (dolist (face faces (nreverse uses))
      (dolist (rim (cons face (and (facep face) (send face :holes))))
        (dolist (edge (send rim :edges))
          (unless (gethash edge seen)
            (push (setf (gethash edge seen) (list edge 0)) uses))
          (incf (cadr (gethash edge seen))))))))

(defun screen-position (homogeneous)
  "The device x and y of a homogeneous point, at a depth that is never clipped."
  (float-vector (/ (aref homogeneous 0) (aref homogeneous 3))
                (/ (aref homogeneous 1) (aref homogeneous 3))
                0))

(defun in-sight-p (homogeneous)
  (homo-viewport-clip homogeneous homogeneous))

(defun draw-figure (viewer selector point width height color &rest more)
  "Sends the surface a figure whose place and size are given in device coordinates."
  (let ((port (viewer-port viewer)))
    (send viewer :pen color)
    (send* (viewer-surface viewer) selector (send port :ndc-point-to-screen point)
           (send port :ndc-width-to-screen width) (send port :ndc-height-to-screen height) more)))

(defmethod viewer
  (:viewing (&rest message) (if message (send* eye message) eye))
  (:viewport (&rest message) (if message (send* port message) port))
  (:viewsurface (&rest message) (if message (send* surface message) surface))
  (:flush () (send surface :flush))
  (:clear ()
    (send surface :clear)
    (send surface :flush))
  (:pen (color)
    "Has the surface draw in COLOR from now on, unless that is nil."
    (when color
      (send surface :color color)))
  (:point-to-screen (point) (send port :ndc-point-to-screen (homo2normal (send eye :view point))))

  ;; In device coordinates
  (:draw-point-ndc (point &optional color)
    (send self :pen color)
    (send surface :draw-point (send port :ndc-point-to-screen point)))
  (:draw-line-ndc (from to &optional (clip t) color)
    (let ((ends (send port :ndc-line-to-screen from to clip)))
      (when ends
        (send self :pen color)
        (send surface :draw-line (car ends) (cadr ends)))))
  (:draw-string-ndc (point text &optional color)
    (send self :pen color)
    (send surface :draw-string (send port :ndc-point-to-screen point) text))
  (:draw-image-string-ndc (point text &optional color)
    (send self :pen color)
    (send surface :draw-image-string (send port :ndc-point-to-screen point) text))
  (:draw-rectangle-ndc (point width height &optional color)
    (draw-figure self :draw-rectangle point width height color))
  (:draw-fill-rectangle-ndc (point width height &optional color)
    (draw-figure self :draw-fill-rectangle point width height color))
  (:draw-arc-ndc (point width height &optional (start 0) (sweep 2pi) color)
    (draw-figure self :draw-arc point width height color start sweep))
  (:draw-fill-arc-ndc (point width height &optional (start 0) (sweep 2pi) color)
    (draw-figure self :draw-fill-arc point width height color start sweep))
  (:draw-polyline-ndc (points &optional color)
    (while (cdr points)
      (send self :draw-line-ndc (pop points) (car points) t color)))
  (:draw-box-ndc (low high &optional color)
    (send self :draw-polyline-ndc
          (mapcar #'(lambda (x-from y-from) (float-vector (aref x-from 0) (aref y-from 1) 0))
                  (list low high high low low) (list low low high high low))
          color))
  (:draw-star-ndc (center &optional (size 0.02) color)
    (let ((center (padded-point center 3)))
      (dolist (arm (list (float-vector size 0 0) (float-vector 0 size 0)))
        (send self :draw-line-ndc (v- center arm) (v+ center arm) t color))))
  (:pane ()
    "Draws the border of the viewport."
    (send self :draw-box-ndc (float-vector -1 -1) (float-vector 1 1)))

  ;; In the world. The sizes of marks are in device coordinates.
  (:draw-line (from to &optional (clip t) color)
    (send self :draw-line-ndc (send eye :view from) (send eye :view to) clip color))
  (:draw-polyline (points &optional color)
    (send self :draw-polyline-ndc (mapcar #'(lambda (point) (send eye :view point)) points) color))
  (:draw-mark (point selector &rest arguments)
    "Sends a message in device coordinates at a point of the world, if that is in sight."
    (let ((seen (send eye :view point)))
      (when (in-sight-p seen)
        (send* self selector (screen-position seen) arguments))))
  (:draw-star (point &optional (size 0.02) color)
    (send self :draw-mark point :draw-star-ndc size color))
  (:draw-arc (point width height &optional (start 0) (sweep 2pi) color)
    (send self :draw-mark point :draw-arc-ndc width height start sweep color))
  (:draw-fill-arc (point width height &optional (start 0) (sweep 2pi) color)
    (send self :draw-mark point :draw-fill-arc-ndc width height start sweep color))
  (:draw-box (point &optional (size 0.02) color)
    (let ((seen (send eye :view point))
          (corner (float-vector size size 0)))
      (when (in-sight-p seen)
        (send self :draw-box-ndc (v- (screen-position seen) corner)
              (v+ (screen-position seen) corner) color))))
  (:draw-arrow (from to &optional (clip t) color &key (arrow-scale #f(1 1)))
    (send self :draw-line from to clip color)
    (let ((shown (homo-viewport-clip (send eye :view from) (send eye :view to))))
      (when (and shown (in-sight-p (send eye :view to)))
        (let* ((tail (screen-position (car shown)))
               (tip (screen-position (cadr shown)))
               (neck (midpoint (- 1.0 (* 0.3 (elt arrow-scale 0))) tail tip))
               (barb (scale (* 0.15 (elt arrow-scale 1)) (rotate-vector (v- tip tail) pi/2 :z))))
          (send self :draw-line-ndc (v- neck barb) tip t color)
          (send self :draw-line-ndc (v+ neck barb) tip t color)))))
  (:draw-axis (coords &optional (size 1.0) color)
    "Draws three axes, with barbs at the tip of z."
    (flet ((at (x y z) (send coords :transform-vector (scale size (float-vector x y z)))))
      (dolist (tip (list (at 1 0 0) (at 0 1 0) (at 0 0 1)))
        (send self :draw-line (at 0 0 0) tip t color))
      (dolist (barb (list (at 0.3 0 0.7) (at 0 0.3 0.7)))
        (send self :draw-line (at 0 0 1) barb t color))))
  (:draw-edge (edge &optional color)
    (send self :draw-line (line-pvert edge) (line-nvert edge) t color))
  (:draw-edge-image (image &optional dash-hidden color)
    "Draws what hid2 found visible of an edge, and the rest dashed if DASH-HIDDEN."
    (flet ((draw-all (segments)
             (dolist (ends segments)
               (send self :draw-line-ndc (car ends) (cadr ends) t (or color (send image :color))))))
      (draw-all (send image :visible-segments))
      (when (and dash-hidden (send image :invisible-segments))
        (send surface :line-style 1)
        (draw-all (send image :invisible-segments))
        (send surface :line-style 0))))
  (:draw-faces (faces &optional front-only color)
    (when front-only
      (setq faces (remove-if-not #'(lambda (face) (faces-eye-p face eye)) faces)))
    (dolist (use (edge-uses faces))
      (send self :draw-edge (car use) color)))
  (:draw-body (body &optional (front-only t))
    (send body :worldcoords)
    (send self :draw-faces (send body :faces) front-only (get body :color)))
  (:draw-one (thing &optional info)
    (cond ((listp thing) (dolist (part thing) (send self :draw-one part)))
          ((float-vector-p thing) (send self :draw-star thing))
          ((answers-p thing :draw) (send thing :draw self))
          ((answers-p thing :drawners) (send self :draw-one (send thing :drawners)))
          ((derivedp thing line) (send self :draw-edge thing))
          ((derivedp thing polygon) (send self :draw-faces (list thing)))
          ((derivedp thing faceset) (send self :draw-body thing (derivedp thing body)))
          ((answers-p thing :visible-segments) (send self :draw-edge-image thing))
          ((answers-p thing :bodies) (send self :draw-one (send thing :bodies)))
          ((coordinates-p thing) (send self :draw-axis thing))
          (t (warn "cannot draw ~s~%" thing))))
  (:draw (&rest things)
    (send self :draw-one things)
    (send self :flush))
  (:erase (&rest things)
    "Draws things in the colour of the background."
    (send surface :set-erase-mode)
    (unwind-protect (send* self :draw things)
      (send surface :set-show-mode)))

  (:adjust-viewport (&optional (width (send surface :width)) (height (send surface :height))
                               (xcenter (/ width 2.0)) (ycenter (/ height 2.0)))
    "Has the viewport fill a surface whose origin is at the upper left."
    (send port :resize :xcenter xcenter :ycenter ycenter :width width :height (- height)))
  (:resize (width &optional (height width))
    (send surface :resize width height)
    (send self :adjust-viewport width height)
    (send self :flush))
  (:init (&key viewing viewport viewsurface name &allow-other-keys)
    (setq eye viewing port viewport surface viewsurface)
    (putprop self name :name)
    (push self *viewers*)
    self))

(defun view (&rest options &key file (size 500) (width size) (height size) (title "eusx view")
                  (name title) (background :white) (viewpoint (float-vector 300 200 100))
                  (target (float-vector 0 0 0)) (viewdistance 5.0) (hither 100.0) (yon 10000.0)
                  (screen 1.0) (screen-x screen) screen-y viewing viewport viewsurface
                  ((:parent window)) &allow-other-keys)
  "A new viewer that draws in SVG, and keeps FILE up to date if one is given. The first one becomes
*viewer*. With one of irteus's windows as :parent, it draws in that."
  (when (and window (null viewsurface) (fboundp 'default-viewsurface))
    (setq viewsurface (apply 'default-viewsurface options)))
  (let* ((spatial (answers-p viewsurface :look-through))
         (across (if spatial (max width height) width))
         (down (if spatial across height))
         (made (instance (if spatial scene-viewer viewer) :init
                         :name name
                         :viewing (or viewing
                                      (instance perspective-viewing :init
                                                :pos (copy-seq viewpoint) :target target
                                                :viewdistance viewdistance :hither hither :yon yon
                                                :screen-x screen-x
                                                :screen-y (or screen-y (/ (* screen-x down) (float across)))))
                         :viewport (or viewport (centred-viewport width height across down))
                         :viewsurface (or viewsurface
                                          (instance svg-viewsurface :init
                                                    :file file :width width :height height
                                                    :background background)))))
    (unless *viewer*
      (setq *viewer* made
            *viewing* (viewer-eye made)
            *viewport* (viewer-port made)
            *viewsurface* (viewer-surface made)))
    made))

(defun centred-viewport (surface-width surface-height width height)
  (instance viewport :init :xcenter (/ surface-width 2.0) :ycenter (/ surface-height 2.0)
            :width width :height (- height)))

(defun find-viewer (name)
  "The newest viewer that has the name, or nil."
  (find-if #'(lambda (each) (equal (get each :name) name)) *viewers*))

(defun viewer-and-things (who arguments)
  "ARGUMENTS with a viewer in front: their own first one, or else *viewer*."
  (cond ((derivedp (car arguments) viewer) arguments)
        (*viewer* (cons *viewer* arguments))
        (t (error value-error "~a has no viewer: make one with (view :file \"picture.svg\")" who))))

(defun draw (&rest things)
  "Draws bodies, faces, lines, coordinates and points, in *viewer* unless a viewer comes first."
  (let ((arguments (viewer-and-things 'draw things)))
    (send* (car arguments) :draw (cdr arguments))
    nil))

(defun erase (&rest things)
  "Like draw, in the colour of the background."
  (let ((arguments (viewer-and-things 'erase things)))
    (send* (car arguments) :erase (cdr arguments))
    nil))

(defun cls (&rest viewer-if-any)
  "Clears a viewer, or *viewer*."
  (send (car (viewer-and-things 'cls viewer-if-any)) :clear)
  nil)

(defun draw-axis (&rest things)
  "Draws the axes of coordinates. A viewer and then the length of the axes may come first."
  (let* ((arguments (viewer-and-things 'draw-axis things))
         (canvas (pop arguments))
         (size (if (numberp (car arguments)) (pop arguments) 1.0)))
    (dolist (coords (flatten arguments))
      (send canvas :draw-axis coords size))
    (send canvas :flush)
    nil))

(defun draw-arrow (from to)
  "Draws an arrow between two points in *viewer*."
  (let ((canvas (car (viewer-and-things 'draw-arrow nil))))
    (send canvas :draw-arrow from to)
    (send canvas :flush)
    nil))

(defmacro with-viewsurface (surface &rest forms)
  "Evaluates the forms while *viewer* draws on another surface."
  (let ((saved (gensym)))
    `(let ((,saved (viewer-surface *viewer*)))
       (unwind-protect (progn (setf (viewer-surface *viewer*) ,surface) ,@forms)
         (setf (viewer-surface *viewer*) ,saved)))))
