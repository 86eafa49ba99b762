;;; Loading the installed irteus from its source, as it is.

(defparameter *irteus-files*
  '(("USER" "irtmath" "irtutil" "irtgraph" "gnuplotlib")
    ("GEOMETRY" "irtgeo" "pqp" "irtscene" "irtmodel" "irtdyna" "irtrobot" "irtsensor" "irtbvh"
     "irtcollada" "irtstl" "irtwrl" "irtpointcloud" "bullet" "irtcollision")
    ("GL" "irtglrgb" "irtgl" "irtviewer"))
  "The files in their order, after the package that each starts in.")

(defparameter *newer-irteus-files* '("gnuplotlib") "Those that older releases lack.")

(autoload "lib/irteus/drawing.l" '(geo::redirect-irteus-drawing))
(autoload "lib/irteus/scenes.l" '(geo::irteus-look geo::irteus-color))

(defun irteus-path (name)
  (format nil "~airteus/~a.l" *eusdir* name))

(defun check-irteus-is-installed ()
  (dolist (group *irteus-files*)
    (dolist (name (cdr group))
      (unless (or (probe-file (irteus-path name)) (member name *newer-irteus-files* :test #'string=))
        (error io-error "irteus is not installed: there is no ~a. Install ~a, or set EUSDIR"
               (irteus-path name) "the packages jskeus, jskeus-dev and euslisp-dev")))))

(defun load-irteus-files ()
  "Meanwhile defforeign does nothing in package GL, whose C functions are not there."
  (shadow '(defforeign) (find-package "GL"))
  (let ((idle (intern "DEFFOREIGN" "GL")))
    (eval `(defmacro ,idle (&rest arguments) nil))
    (unwind-protect
        (dolist (group *irteus-files*)
          (dolist (name (cdr group))
            (when (probe-file (irteus-path name))
              (load (seal-file (irteus-path name)) :package (car group)))))
      (unintern idle (find-package "GL")))))

(defun offer-to-user (package names)
  "Imports names into USER. Where a program has already mentioned one, its symbol gets the meaning."
  (dolist (name names)
    (let ((own (find-symbol name "USER"))
          (offered (intern name package)))
      (cond ((null own) (import offered (find-package "USER")))
            ((or (boundp own) (fboundp own)))
            ((fboundp offered) (setf (symbol-function own) (symbol-function offered)))
            (t (set own (symbol-value offered)))))))

(defun load-irteus ()
  (check-irteus-is-installed)
  (load-module "irteus")
  (require :time "lib/llib/time.l")
  (offer-to-user "GL" '("COLORMATERIAL" "GLVIEWSURFACE"))
  (offer-to-user "X" '("XFLUSH"))
  (offer-to-user "IMAGE" (remove-if-not #'(lambda (name) (find-symbol name "USER"))
                                        (mapcar #'symbol-name (package-symbols (find-package "IMAGE") t))))
  (load-irteus-files)
  (geo::redirect-irteus-drawing)
  (load-beside-irteus "lib/robots/collision-methods.l" "lib/robots/convex-queries.l")
  (offer-to-user "COLLADA" '("EUS2COLLADA" "CONVERT-IRTMODEL-TO-COLLADA"))
  (setq geo::*scene-look* 'geo::irteus-look
        geo::*color-of-name* 'geo::irteus-color)
  (pushnew :irt *features*))
