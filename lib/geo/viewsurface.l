;;; View surfaces: what a viewer draws on, in pixels.

(in-package "GEOMETRY")

;;; A subclass needs only :drawline-primitive. It ignores the messages that it has no method for.
(defclass viewsurface :super propertied-object)

(defmethod viewsurface
  (:draw-line (from to &optional color)
    (send self :drawline-primitive (aref from 0) (aref from 1) (aref to 0) (aref to 1) color))
  (:nomethod (&rest message) nil)
  (:init (&rest options) self))

;;; The origin is at the upper left. `elements` holds the text of what was drawn, newest first.
(defclass svg-viewsurface :super viewsurface
  :slots (file width height background color line-width dashed erasing elements))

(defun utf-8-length (text start)
  "The number of bytes of the character at START if XML can hold it, or else nil."
  (let* ((lead (char text start))
         (size (cond ((< lead #x80) 1) ((< lead #xe0) 2) ((< lead #xf0) 3) (t 4)))
         (code (if (eq size 1) lead (logand lead (ash #x7f (- size))))))
    (and (not (<= #x80 lead #xbf))
         (< lead #xf8)
         (<= (+ start size) (length text))
         (do ((i (1+ start) (1+ i))) ((eq i (+ start size)) t)
           (unless (<= #x80 (char text i) #xbf)
             (return nil))
           (setq code (+ (* code 64) (logand (char text i) #x3f))))
         (<= (nth size '(0 #x20 #x80 #x800 #x10000)) code #x10ffff)
         (not (or (<= #xd800 code #xdfff) (<= #xfffe code #xffff)))
         size)))

(defun xml-text (text)
  "TEXT as XML character data. A byte that is no printable UTF-8 becomes a replacement mark."
  (with-output-to-string (out)
    (let ((start 0))
      (while (< start (length text))
        (let ((size (utf-8-length text start)))
          (princ (case (char text start)
                   (#\& "&amp;")
                   (#\< "&lt;")
                   (#\> "&gt;")
                   ((9 10 13) " ")
                   (t (if size (subseq text start (+ start size)) "&#xfffd;")))
                 out)
          (incf start (or size 1)))))))

(defun svg-pair (x y)
  (format nil "~0,2f ~0,2f" (float x) (float y)))

(defun svg-arc (corner width height start sweep)
  "The path data of part of the ellipse in a box, counter-clockwise from the angle START."
  (let ((radii (svg-pair (/ width 2.0) (/ height 2.0)))
        (sweep (max -2pi (min 2pi sweep))))
    (flet ((at (angle)
             (svg-pair (+ (aref corner 0) (* width 0.5 (+ 1 (cos angle))))
                       (+ (aref corner 1) (* height 0.5 (- 1 (sin angle)))))))
      ;; In two halves, because one arc of SVG cannot close on itself.
      (format nil "M~a A~a 0 0 ~d ~a A~a 0 0 ~d ~a"
              (at start)
              radii (if (< sweep 0) 1 0) (at (+ start (/ sweep 2.0)))
              radii (if (< sweep 0) 1 0) (at (+ start sweep))))))

(defun svg-rectangle (corner width height)
  (format nil "M~a h~0,2f v~0,2f h~0,2f z" (svg-pair (aref corner 0) (aref corner 1))
          (float width) (float height) (float (- width))))

(defmethod svg-viewsurface
  (:width () width)
  (:height () height)
  (:resize (new-width new-height) (setq width new-width height new-height) self)
  (:color (&optional new-color)
    (when new-color
      (setq color (color-rgb new-color)))
    color)
  (:line-width (&optional pixels)
    (when pixels
      (setq line-width (float pixels)))
    line-width)
  (:line-style (&optional style)
    "0 is solid; any other number is dashed."
    (when style
      (setq dashed (/= style 0)))
    (if dashed 1 0))
  (:set-erase-mode () (setq erasing t))
  (:set-show-mode () (setq erasing nil))
  (:clear () (setq elements nil))

  (:ink () (color-hex (if erasing background color)))
  (:stroke (data)
    ;; An eraser is wider, to cover the soft edge of the line too.
    (push (format nil "<path d=\"~a\" stroke=\"~a\" stroke-width=\"~0,2f\"~a/>"
                  data (send self :ink) (if erasing (+ line-width 1.5) line-width)
                  (if dashed " stroke-dasharray=\"4 4\"" ""))
          elements)
    self)
  (:fill (data)
    (push (format nil "<path d=\"~a\" fill=\"~a\"/>" data (send self :ink)) elements)
    self)
  (:drawline-primitive (x0 y0 x1 y1 &optional new-color)
    (send self :color new-color)
    (send self :stroke (format nil "M~a L~a" (svg-pair x0 y0) (svg-pair x1 y1))))
  (:draw-point (point) (send self :draw-line point point))
  (:draw-rectangle (corner across down) (send self :stroke (svg-rectangle corner across down)))
  (:draw-fill-rectangle (corner across down) (send self :fill (svg-rectangle corner across down)))
  (:draw-arc (corner across down &optional (start 0) (sweep 2pi))
    (send self :stroke (svg-arc corner across down start sweep)))
  (:draw-fill-arc (corner across down &optional (start 0) (sweep 2pi))
    (send self :fill (format nil "~a L~a z" (svg-arc corner across down start sweep)
                             (svg-pair (+ (aref corner 0) (/ across 2.0))
                                       (+ (aref corner 1) (/ down 2.0))))))
  (:draw-string (point text)
    (push (format nil "<text x=\"~0,2f\" y=\"~0,2f\" fill=\"~a\">~a</text>"
                  (float (aref point 0)) (float (aref point 1)) (send self :ink)
                  (xml-text (string text)))
          elements)
    self)
  (:draw-image-string (point text) (send self :draw-string point text))

  (:write (path)
    "Writes all that was drawn since the last :clear to an SVG file."
    (let ((across (round width))
          (down (round height)))
      (lisp::with-whole-file (out path)
        (format out "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"~d\" height=\"~d\""
                across down)
        (format out " viewBox=\"0 0 ~d ~d\" fill=\"none\" stroke-linecap=\"round\"" across down)
        (format out " font-family=\"sans-serif\" font-size=\"12\">~%")
        (format out "<rect width=\"100%\" height=\"100%\" fill=\"~a\"/>~%" (color-hex background))
        (dolist (element (reverse elements))
          (format out "~a~%" element))
        (format out "</svg>~%")))
    path)
  (:flush ()
    (when file
      (send self :write file)))
  (:init (&key ((:file path)) (size 500) ((:width across) size) ((:height down) size)
               ((:background paper) :white) ((:color ink) :black) &allow-other-keys)
    "With a FILE, every :flush writes it."
    (setq file path width across height down background (color-rgb paper) color (color-rgb ink)
          line-width 1.0)
    self))
