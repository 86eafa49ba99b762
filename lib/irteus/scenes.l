;;; What scenes have to know of irteus: its meshes, clouds, viewer and colour names.

(in-package "GEOMETRY")

(lisp::load-embedded "lib/viewer/painter.l")

(defun mesh-entry (key mesh)
  (cadr (assq key mesh)))

(defun mesh-shape-and-color (painter mesh)
  "MESH is an element of a glvertices' list."
  (let* ((material (mesh-entry :material mesh))
         (color (some #'(lambda (key) (mesh-entry key material)) '(:diffuse :color :ambient)))
         (order (mesh-entry :indices mesh)))
    (cons (scene-shape-of-arrays (mesh-entry :vertices mesh)
                                 (case (mesh-entry :type mesh) (:lines 2) (:quads 4) (t 3))
                                 (and order (coerce order integer-vector))
                                 (mesh-entry :normals mesh)
                                 (mesh-entry :texcoords mesh)
                                 (send painter :texture (mesh-entry :teximage material)))
          (and color (subseq (send painter :rgba color) 0 3)))))

(defun paint-meshes (painter meshes)
  "Paints a glvertices."
  (let ((all (meshes . gl::mesh-list))
        (own (send painter :rgba (own-color meshes))))
    (dolist (entry (kept-shapes-shapes
                    (send painter :kept meshes (list all)
                          #'(lambda ()
                              (mapcar #'(lambda (mesh) (mesh-shape-and-color painter mesh))
                                      (remove-if-not #'(lambda (mesh) (mesh-entry :vertices mesh)) all))))))
      (let ((color (or own (cdr entry) (scene-painter-fallback painter)
                       (and (scene-painter-lenient painter) #f(0.9 0.9 0.9)))))
        (send painter :shape (car entry) meshes
              (and color (with-opacity color (get meshes :transparent))))))))

(defun paint-point-cloud (painter cloud)
  (let* ((canvas (scene-painter-canvas painter))
         (node (scene-painter-node painter))
         (points (cloud . user::parray))
         (setting (cloud . user::pcolor))
         (axis (case setting (:rainbow-x 0) (:rainbow-y 1) ((:rainbow :rainbow-z) 2)))
         (plain (and (not axis) (send painter :rgba setting)))
         (colors (and (not plain) (or axis (cloud . user::carray))))
         (color (with-opacity (or plain #f(0 1 0)) (cloud . user::transparent))))
    (when (> (cloud . user::asize) 0.1)
      (dolist (tip '(#f(1 0 0) #f(0 1 0) #f(0 0 1)))
        (paint-stroke canvas tip (cloud . user::awidth) nil (send cloud :worldpos)
                      (send cloud :transform-vector (scale (cloud . user::asize) tip)))))
    (when points
      (paint-cloud canvas cloud node color (cloud . user::psize) nil points colors)
      (when (and (cloud . user::narray) (cloud . user::drawnormalmode))
        (case (cloud . user::drawnormalmode)
          (:normal (setq color #f(0.2 0.3 1) colors nil))
          (:normal-mono (setq color #f(0.8 0.8 0.8) colors nil)))
        (paint-cloud canvas cloud node color 1 nil points colors (cloud . user::narray))))))

(defun irteus-look (thing)
  "What irteus would show in place of THING, or nil if it shows the thing itself."
  (flet ((meshes-p (object) (derivedp object gl::glvertices))
         (painted-by (function) (list (make-instance painting :thing thing :function function))))
    (cond ((meshes-p thing) (painted-by #'paint-meshes))
          ((derivedp thing user::pointcloud) (painted-by #'paint-point-cloud))
          ((memq (class thing) (list coordinates cascaded-coords)) (list nil)) ; a scene's spots
          ((derivedp thing user::irtviewer-dummy) (list (send thing :objects)))
          ((and (derivedp thing faceset) (not (eq (class thing) body)))
           (and (answers-p thing :draw)
                (remove-if-not #'meshes-p (send thing :descendants)))))))

(defun irteus-color (name)
  "The material of one of irteus's colour names, or nil."
  (find-if #'(lambda (material) (eq (send material :name) name)) gl::*face-colors*))
