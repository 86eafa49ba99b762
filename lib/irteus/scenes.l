;;; What write-picture and write-mesh have to know of irteus: its meshes, viewer and colour names.

(in-package "GEOMETRY")

(defun mesh-color (mesh)
  "The colour that a glvertices of one mesh has from its material, or nil."
  (let ((material (car (send mesh :get-meshinfo :material))))
    (cadr (or (assoc :diffuse material) (assoc :color material) (assoc :ambient material)))))

(defun mesh-facesets (meshes)
  "A new faceset for each mesh of a glvertices, in its colour and where it is in the world."
  (mapcan #'(lambda (mesh)
              (send mesh :newcoords (send meshes :copy-worldcoords))
              (let ((faces (flatten (send mesh :convert-to-faces :wrt :world))))
                (when faces
                  (let ((part (instance faceset :init :faces faces)))
                    (setf (get part :face-color) (or (own-color meshes) (mesh-color mesh)))
                    (list part)))))
          (send meshes :glvertices)))

(defun irteus-look (thing)
  "What irteus would show in place of THING, or nil if it shows the thing itself."
  (flet ((meshes-p (object) (derivedp object gl::glvertices)))
    (cond ((meshes-p thing) (list (mesh-facesets thing)))
          ((memq (class thing) (list coordinates cascaded-coords)) (list nil)) ; a scene's spots
          ((derivedp thing user::irtviewer-dummy) (list (send thing :objects)))
          ((and (derivedp thing faceset) (not (eq (class thing) body)))
           (and (answers-p thing :draw)
                (remove-if-not #'meshes-p (send thing :descendants)))))))

(defun irteus-color (name)
  "The material of one of irteus's colour names, or nil."
  (find-if #'(lambda (material) (eq (send material :name) name)) gl::*face-colors*))
