;;; What irteus expects of EusLisp's X, GL and image libraries, for a machine with no display.
;;;
;;; irteus finds no display and so makes its own dummy viewer. Materials are real, since they carry
;;; the colours of bodies. Whatever needs a window or pixels is an error that says so.

(in-package "USER")

(defconstant *collision-algorithm-pqp* :pqp)
(defconstant *collision-algorithm-bullet* :bullet)
;; irteus would prefer PQP, but Debian's has only Bullet, so that is what programs have seen.
(defvar *collision-algorithm* :bullet)

(in-package "X")

(export '(*display* *root* font-courb24 xwindow panel window-main-loop window-main-thread xflush))

(setf (get *package* :lacks) ": it needs X, and Nereus has no display")

(defvar *display* nil)
(defvar *root* nil)
(defvar font-courb24 nil)

(defun refuse-window (window)
  (error "~a needs X and GL, and Nereus has no display: draw with write-picture"
         (send (class window) :name)))

(defclass xwindow :super propertied-object)

(defmethod xwindow
  (:create (&rest options) (refuse-window self))
  (:init (&rest options) self))

(defclass panel :super xwindow)

(defun window-main-one (&rest options) "There are no events to serve." nil)
(defun window-main-loop (&rest forms) "Returns at once, as no event can come." nil)
(defun window-main-thread () "There are no events to serve." nil)
(defun xflush () "There is nothing to send." nil)

(in-package "GL")

(use-package "GEOMETRY")
(export '(colormaterial glviewsurface *perspective-far* *perspective-near*))

(setf (get *package* :lacks) ": it needs GL, and Nereus has no display: draw with write-picture")

(defvar *perspective-near* 1.0)
(defvar *perspective-far* 10000.0)

(defclass glviewsurface :super x:xwindow)

(defmethod glviewsurface
  (:color (&optional color) (x::refuse-window self)))

(defclass colormaterial :super propertied-object
  :slots (name ambient diffuse specular emission shininess transparency))

(defmethod colormaterial
  (:create (&key ((:name title)) ((:diffuse lit) (float-vector 0.3 0.5 0.7 1.0))
                 ((:ambient shaded) (float-vector 0.03 0.05 0.07 0.1))
                 ((:specular gloss) (scale 0.2 lit)) ((:emission glow) (scale 0.1 lit))
                 ((:shininess polish) 20.0) ((:transparency clearness) 0.0)
                 &allow-other-keys)
    (setq ambient shaded diffuse lit specular gloss emission glow shininess polish
          transparency clearness)
    (when title (setf (get self :name) title))
    self)
  (:ambient (&optional new) (setq ambient (or new ambient)))
  (:diffuse (&optional new) (setq diffuse (or new diffuse)))
  (:specular (&optional new) (setq specular (or new specular)))
  (:emission (&optional new) (setq emission (or new emission)))
  (:shininess (&optional new) (setq shininess (or new shininess)))
  (:transparency (&optional new) (setq transparency (or new transparency)))
  (:opengl (&rest options) (x::refuse-window self)))

(in-package "IMAGE")

(use-package "GEOMETRY")

(export '(read-image-file write-image-file))

(setf (get *package* :lacks) ": it needs pixels, and Nereus has no image processing")

(defclass image-file :super propertied-object)

(defmethod image-file
  (:nomethod (selector &rest arguments)
    (error "~s needs the pixels of ~s, and Nereus has no image processing"
           selector (get self :name))))

(defun read-image-file (file)
  "An object that answers :name and serves as a model's texture, or nil if there is no such file.
No pixel is read."
  (cond ((probe-file file)
         (let ((image (instantiate image-file)))
           (setf (get image :name) (namestring file))
           image))
        (t (warn ";; there is no image file ~a~%" file)
           nil)))

(defun write-image-file (file image)
  "An error, since there are no pixels. See write-picture."
  (error "write-image-file needs pixels, and Nereus has no image processing: use write-picture"))
