;;; The classes of EusLisp's GL library. Its functions are not there.

(in-package "GL")

(use-package "GEOMETRY")
(lisp::load-embedded "lib/windows/classes.l")
(lisp::load-embedded "lib/windows/gl-names.l")

(export '(colormaterial lightsource glviewsurface glpixmapsurface *perspective-far* *perspective-near*
          *light0* *light1* *light2* *tess-obj*))

(setf (get *package* :lacks)
      ": it needs GL, which Nereus does not have. Draw with :3d-line and its kin; see docs/viewer.md")

(defvar *perspective-near* 200.0 "The depth that is 0 in a window's depth buffer.")
(defvar *perspective-far* 30000.0 "The depth that is 1 there.")
(defvar *light0* nil)
(defvar *light1* nil)
(defvar *light2* nil)
(defvar *tess-obj* nil)
(defvar *temp-matrix* (unit-matrix 4))

(defclass glviewsurface :super geo::scene-surface :slots (x y visualinfo glcon))
(defclass glpixmapsurface :super glviewsurface)

;;; irteus renames :color, so the class must have one of its own.
(defmethod glviewsurface
  (:create (&rest options)
    (setq x 0 y 0 glcon (incf geo::*window-count*))
    (send-super* :create options))
  (:color (&optional color) (send-super :color color))
  (:outlines-p (solid) (cdr (assq glcon (get solid :gl-hiddenline))))
  (:depth-range ()
    (if (eq (second (send self :lens)) :sensor)
        (send-super :depth-range)
      (list *perspective-near* *perspective-far*))))

(defmethod glpixmapsurface
  (:shown-p () nil))

(defun geo::default-viewsurface (&rest options)
  "What view draws on inside a window."
  (instance* glviewsurface :create options))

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
  (:opengl (&rest options) (error "a material's :opengl cannot be sent~a" (get (find-package "GL") :lacks))))

;;; A light keeps its settings and changes nothing: every scene is lit in one way.
(defclass lightsource :super propertied-object
  :slots (id ambient diffuse specular position spot-direction spot-exponent spot-cutoff
          attenuation0 attenuation1 attenuation2))

(defmethod lightsource
  (:create (number &key ((:ambient shaded)) ((:diffuse lit)) ((:specular gloss)) ((:position place))
                   &allow-other-keys)
    (setq id number ambient shaded diffuse lit specular gloss position place)
    self)
  (:light-id () id)
  (:ambient (&optional new) (setq ambient (or new ambient)))
  (:diffuse (&optional new) (setq diffuse (or new diffuse)))
  (:specular (&optional new) (setq specular (or new specular)))
  (:position (&optional new) (setq position (or new position)))
  (:move (new) (setq position new))
  (:enable () self)
  (:disable () self)
  (:opengl () self))

(defun ctranspose-image-rows (height step source &optional (result source))
  "Puts the rows of SOURCE, each STEP bytes long, into RESULT in reverse order."
  (dotimes (top (/ (1+ height) 2) result)
    (let ((upper (* top step))
          (lower (* (- height top 1) step)))
      (let ((kept (subseq source upper (+ upper step))))
        (replace result source :start1 upper :start2 lower :end2 (+ lower step))
        (replace result kept :start1 lower)))))
