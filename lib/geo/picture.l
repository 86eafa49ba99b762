;;; Shaded pictures of whole scenes.

(in-package "GEOMETRY")

(defparameter *part-colors* '("#7fa8d8" "#e8a25c" "#8cc08a" "#d98880" "#b39ddb" "#d8c66c")
  "Given in turn to the bodies that have no colour.")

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

(defun write-picture (things file &key (from '(5 -6 4)) (up '(0 0 1)) (size 800) width height
                             perspective (edges t) (background :white))
  "Writes a shaded SVG picture that just holds THINGS: faces, objects that answer :bodies or :faces,
and lists of them. FROM is the direction towards the eye. SIZE is the longer side in pixels, unless
WIDTH or HEIGHT is given. A BACKGROUND of nil is transparent. Gives FILE."
  (let ((faces nil)
        (colors nil)
        (uncolored -1))
    (dolist (part (scene-parts 'write-picture things))
      (let ((rgb (color-rgb (or (own-color part)
                                (nth (mod (incf uncolored) (length *part-colors*))
                                     *part-colors*)))))
        (dolist (face (part-faces part))
          (push face faces)
          (push (if (own-color face) (color-rgb (own-color face)) rgb) colors))))
    ;; The text is made first, so that an error leaves an older picture as it was.
    (let ((text (shaded-svg (nreverse faces) (nreverse colors)
                            (camera-rotation (v- (picture-direction :from from))
                                             (picture-direction :up up))
                            (picture-side :size size) (picture-side :width width)
                            (picture-side :height height) perspective edges
                            (and background (color-rgb background)))))
      (lisp::write-whole-file file text))
    file))
