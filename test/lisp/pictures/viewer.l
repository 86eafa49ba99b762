(defun v (&rest numbers) (apply #'float-vector numbers))

(defclass recorder :super viewsurface :slots (strokes style))
(defmethod recorder
  (:line-style (new-style) (setq style new-style))
  (:drawline-primitive (x0 y0 x1 y1 color) (push (list (or style 0) (v x0 y0) (v x1 y1)) strokes))
  (:take () (prog1 (reverse strokes) (setq strokes nil))))

(defun camera (&optional (kind perspective-viewing))
  (instance kind :init :pos (v 500 0 0) :target (v 0 0 0)))

(defvar *paper* (instance recorder :init))

(defun total-length (strokes style)
  (let ((sum 0.0))
    (dolist (stroke strokes sum)
      (when (eq (car stroke) style)
        (incf sum (distance (second stroke) (third stroke)))))))

(defun file-text (name)
  (with-open-file (in name)
    (with-output-to-string (out)
      (do ((line (read-line in nil nil) (read-line in nil nil))) ((null line))
        (princ line out)))))

(test "drawing needs a viewer"
  (check-error (draw (v 0 0 0)) error "no viewer"))

;; One pixel is one unit of length.
(view :viewing (camera parallel-viewing) :viewport (instance viewport :init) :viewsurface *paper*)

(test "a line is projected and clipped"
  (draw (make-line (v 0 0 0) (v 0 400 200)))
  (check-near (send *paper* :take) (list (list 0 (v 100 100) (v 200 150)))))

(test "draw shows the edges of the faces that look at the eye"
  (draw (make-cube 10 20 30))
  (check-near (total-length (send *paper* :take) 0) 100.0)
  (let ((*error-output* (make-string-output-stream 100)))
    (draw "cube")
    (check (text-holds (get-output-stream-string *error-output*) "cannot draw \"cube\"") t)))

(test "hid leaves out, and hidd dashes, what a nearer body covers"
  (let ((things (list (make-cube 100 100 100) (make-cube 20 160 20 :pos (v -200 0 0)))))
    (hid things)
    (check-near (total-length (send *paper* :take) 0) (+ 400 160))
    (hidd things)
    (check-near (total-length (send *paper* :take) 1) 200)))

(test "an edge is seen through a hole"
  (hid (body- (make-cube 10 100 100) (make-cube 50 40 40)) (make-cube 2 80 10 :pos (v -50 0 0)))
  (check-near (total-length (send *paper* :take) 0) (+ 400 160 80)))

(test "hidden parts end at the right points in perspective"
  (let* ((bar (make-polygon (v -500 -300 0) (v 0 300 0) (v 0 300 400)))
         (image (find-if #'(lambda (each) (send each :invisible-segments))
                         (hid2 (list (make-cube 20 20 20 :pos (v 290 0 0)) bar) (camera)))))
    (check-near (sort (mapcar #'(lambda (end) (aref (homo2normal end) 0))
                              (car (send image :invisible-segments)))
                      #'<)
                '(-0.05 0.05))))

(test "look-body brings every vertex into sight"
  (let ((eye (camera))
        (things (list (make-cube 300 20 500) (make-cube 10 10 10 :pos (v -300 400 0)))))
    (send eye :look-body things)
    (dolist (point (flatten (send-all things :vertices)))
      (check (null (homo-viewport-clip (send eye :view point) (send eye :view point))) nil))))

(test "a camera can look straight down"
  (let ((eye (instance viewing :init :pos (v 0 0 500) :target (v 0 0 0))))
    (check-near (v* (send eye :view-right) (send eye :view-up)) (v 0 0 1))))

(test "axes follow their parent"
  (let* ((top (make-cascoords)) (axes (instance coordinates-axes :init 10 :parent top)))
    (send top :translate (v 0 0 5))
    (check-near (line-nvert (car (last (send axes :drawners)))) (v 10 0 5))))

(test "text in an SVG file stays text"
  (let ((canvas (view :file "text.svg")))
    (send canvas :draw-string-ndc (v 0 0) (format nil "<b>&é~c~c" 1 255) :red)
    (send canvas :flush)
    (check (text-holds (file-text "text.svg") ">&lt;b&gt;&amp;é&#xfffd;&#xfffd;</text>") t)
    (check-error (send canvas :draw-string-ndc (v 0 0) "a" "\"/><script") error "a colour")
    (cls canvas)
    (check (text-holds (file-text "text.svg") "<text") nil)))

(test "hue, lightness and saturation"
  (check (hls2rgb 120 0.5 1.0) '(0 255 0))
  (check (hls2rgb 200 0.8 0.0) '(204 204 204))
  (dolist (rgb '((10 200 90) (200 10 90) (240 220 250)))
    (check (apply #'hls2rgb (apply #'rgb2hls rgb)) rgb)))
