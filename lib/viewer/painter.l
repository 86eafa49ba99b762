;;; Putting bodies on a canvas. geo/scene/scene.h describes what comes of it.
;;;
;;; A painter keeps the shapes that it has made, so a later frame costs a body its pose alone. It
;;; compares a small body in full each time. Of a large one it compares the start, and the rest only
;;; when it is told to be thorough.

(in-package "GEOMETRY")

(lisp::load-module "scene")
(lisp::load-embedded "lib/geo/scene.l")

(defconstant +small-body+ 256 "The vertices up to which a body is compared and updated each time.")
(defconstant +glance+ 8)
(defconstant +survey+ 100000000)
(defconstant +generation+ 4 "A shape is dropped when it has not been drawn for so many frames.")

;;; SOURCES keeps alive what the two hashes count by its address.
(defclass kept-shapes :slots (sources glance survey shapes edges color-name color))

;;; An EXACT painter keeps nothing, and takes faces as they are in the world, without textures.
;;; A LENIENT one warns of a wrong colour. FALLBACK is the colour of what has none.
(defclass scene-painter :slots (canvas exact lenient fallback node thorough fresh stale age))

(defun color-rgba (color)
  "As color-rgb, but a fourth number is kept as the opacity."
  (cond ((answers-p color :diffuse) (color-rgba (send color :diffuse)))
        ((and (float-vector-p color) (>= (length color) 3)
              (< (max (aref color 0) (aref color 1) (aref color 2)) 2))
         color)
        ((and (or (consp color) (float-vector-p color)) (eq (length color) 4))
         (with-opacity (color-rgb color)
                       (if (> (elt color 3) 1) (/ (elt color 3) 255.0) (elt color 3))))
        (t (color-rgb color))))

(defun with-opacity (color opacity)
  (if opacity (float-vector (aref color 0) (aref color 1) (aref color 2) opacity) color))

(defun textured-p (part)
  (and (get part :gl-textureimage) (get part :gl-texturecoords)
       (not (and (facep part) (send part :holes)))))

(defmethod scene-painter
  (:init (&key ((:exact in-world)) ((:lenient forgiving)))
    (setq canvas (make-canvas) exact in-world lenient forgiving
          fresh (make-hash-table) stale (make-hash-table) age 0)
    self)
  (:clear ()
    (clear-canvas canvas)
    (when (>= (incf age) +generation+)
      (rotatef fresh stale)
      (clrhash fresh)
      (setq age 0)))
  (:rgba (color)
    (cond ((null color) nil)
          (lenient (handler-case (color-rgba color)
                     (value-error (failure) (warn ";; ~a~%" (send failure :message)) nil)))
          (t (color-rgba color))))

  (:kept (key sources maker &optional small)
    "The record of what MAKER makes, which is called again when one of the SOURCES has changed."
    (let ((kept (or (gethash key fresh)
                    (and (gethash key stale) (setf (gethash key fresh) (gethash key stale))))))
      (if (and kept (if (or thorough small)
                        (eql (kept-shapes-survey kept) (apply #'glance +survey+ sources))
                      (eql (kept-shapes-glance kept) (apply #'glance +glance+ sources))))
          kept
        (let ((shapes (funcall maker)))
          (setf (gethash key fresh)
                (make-instance kept-shapes :sources sources :shapes shapes
                               :glance (apply #'glance +glance+ sources)
                               :survey (apply #'glance +survey+ sources)))))))
  (:texture (image)
    (and image (not exact)
         (kept-shapes-shapes
          (send self :kept image (list (send image :entity))
                #'(lambda () (texture-of-pixels (image::pixels-of-image (send image :to24))))))))

  (:faces-shape (faces &optional frame)
    (let ((known (make-hash-table)))
      (flet ((packed (color)
               (or (gethash color known)
                   (setf (gethash color known)
                         (pack-color (vmin (float-vector 1 1 1)
                                           (subseq (or (send self :rgba color) #f(0.5 0.5 0.5)) 0 3)))))))
        (scene-shape-of-faces
         faces (mapcar #'(lambda (part) (and (own-color part) (packed (own-color part)))) faces)
         frame))))
  (:textured-shape (part frame)
    (let ((sides (send part :edges))
          (places nil))
      ;; The table goes by the edges' contents, so a move hides them from gethash.
      (maphash #'(lambda (side place) (push (cons side place) places)) (get part :gl-texturecoords))
      (scene-shape-of-arrays
       (apply #'matrix (mapcar #'(lambda (side) (point-into (send frame :worldcoords)
                                                            (send side :pvertex part)))
                               sides))
       (length sides) nil nil
       (apply #'concatenate float-vector
              (mapcar #'(lambda (side) (or (cdr (assq side places)) #f(0 0))) sides))
       (send self :texture (get part :gl-textureimage)))))
  (:body-shapes (solid)
    (send solid :worldcoords)
    (let ((faces (flatten (faceset-faces solid))))
      (cons (send self :faces-shape (remove-if #'textured-p faces) solid)
            (mapcar #'(lambda (part) (send self :textured-shape part solid))
                    (remove-if-not #'textured-p faces)))))
  (:kept-body (solid)
    (let ((flat (flat-shape-of solid)))
      (if flat
          (send self :kept flat nil #'(lambda () (list (scene-shape-of-flat flat))))
        (let ((small (null (nthcdr +small-body+ (faceset-vertices solid)))))
          ;; Programs count on drawing to bring vertices up to date, as it does in irteus.
          (when small
            (send solid :worldcoords))
          (send self :kept solid
                (list (faceset-faces solid) (faceset-model-vertices solid)
                      (length (get solid :gl-textureimage)))
                #'(lambda () (send self :body-shapes solid))
                small)))))
  (:color-of (solid kept)
    (let ((name (own-color solid)))
      (unless (and (kept-shapes-color kept) (atom name) (eq name (kept-shapes-color-name kept)))
        (setf (kept-shapes-color-name kept) name
              (kept-shapes-color kept) (list (send self :rgba name))))
      (or (car (kept-shapes-color kept)) fallback)))

  (:shape (shape place color &optional (width 1) manner)
    (paint-shape canvas place node color width manner shape))
  (:faces (part)
    "Paints a polygon, or whatever answers :faces, as it is in the world."
    (send self :shape (send self :faces-shape (part-faces part)) nil
          (or (send self :rgba (own-color part)) fallback)))
  (:body (solid)
    (if (and exact (not (flat-shape-of solid)))
        (send self :faces solid)
      (let* ((kept (send self :kept-body solid))
             (color (send self :color-of solid kept)))
        (dolist (shape (kept-shapes-shapes kept))
          (paint-shape canvas solid node color 1 nil shape)))))
  (:outline (solid width)
    "Paints a body black with white edges, so that only the lines that it does not hide are seen."
    (let ((kept (send self :kept-body solid)))
      (unless (kept-shapes-edges kept)
        (setf (kept-shapes-edges kept) (mapcar #'scene-shape-of-edges (kept-shapes-shapes kept))))
      (dolist (shape (kept-shapes-shapes kept))
        (send self :shape shape solid #f(0 0 0) 1 :unlit))
      (dolist (shape (kept-shapes-edges kept))
        (send self :shape shape solid #f(1 1 1) width))))
  (:part (part)
    "Paints one of what scene-parts gives."
    (cond ((derivedp part painting) (funcall (painting-function part) self (painting-thing part)))
          ((derivedp part faceset) (send self :body part))
          (t (send self :faces part)))))
