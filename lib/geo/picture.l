;;; Shaded pictures of whole scenes.

(in-package "GEOMETRY")

(lisp::load-embedded "lib/geo/scene.l")

(defun picture-side (keyword pixels)
  (cond ((null pixels) 0)
        ((and (numberp pixels) (< 15.5 pixels 100000.5)) (round pixels))
        (t (error value-error "write-picture wants ~s from 16 to 100000 pixels, got ~s"
                  keyword pixels))))

(defun picture-direction (keyword direction)
  (unless (and (or (listp direction) (vectorp direction))
               (not (stringp direction))
               (eq (length direction) 3)
               (every #'numberp direction)
               (some #'(lambda (part) (/= part 0)) direction))
    (error value-error "write-picture wants ~s to be three numbers, not all zero, got ~s"
           keyword direction))
  (apply #'float-vector (coerce direction cons)))

(defun picture-format (file)
  (let ((suffix (string-downcase (or (pathname-type file) ""))))
    (cond ((member suffix '("html" "htm") :test #'string=) :page)
          ((member suffix '("png" "jpg" "jpeg" "ppm") :test #'string=) :pixels)
          (t :svg))))

(defun write-picture (things file &key (from '(5 -6 4)) (up '(0 0 1)) (size 800) width height
                             perspective (edges t) (background :white))
  "Writes a shaded picture that just holds THINGS: faces, objects that answer :bodies or :faces, and
lists of them. FILE is SVG unless it ends in .png, .jpg or .ppm, or in .html for a page in which the
scene can be turned. FROM is the direction towards the eye. SIZE is the longer side in pixels, unless
WIDTH or HEIGHT is given. A BACKGROUND of nil is transparent. Gives FILE."
  (let* ((kind (picture-format file))
         (framing (list (camera-rotation (v- (picture-direction :from from)) (picture-direction :up up))
                        (picture-side :size size) (picture-side :width width)
                        (picture-side :height height) perspective))
         (paper (and background (color-rgb background)))
         (legend (and (eq kind :page) (instance scene-legend :init nil things)))
         (canvas (paint-parts (scene-parts 'write-picture things) :exact (eq kind :svg)
                              :colors *part-colors*
                              :node-of (and legend #'(lambda (thing) (send legend :node-of thing))))))
    (if (eq kind :svg)
        (flush-canvas canvas paper edges nil nil nil)
      (apply #'flush-framed canvas paper edges
             (append (if legend (send legend :for-page (pathname-name file)) '(nil nil nil)) framing)))
    (let ((scene (flushed-scene canvas)))
      (case kind
        (:svg (lisp::write-whole-file file (apply #'shaded-svg scene framing)))
        (:page (write-page file (list scene)))
        (t (if (string-equal (pathname-type file) "png")
               (apply #'image::png-write-image file (render-scene scene :clear (null paper)))
             (image:write-image-file file (image::image-of-pixels (render-scene scene)))))))
    file))
