;;; Finding the faces in whatever a program asks to have drawn.

(in-package "GEOMETRY")

(defun answers-p (object selector)
  (and (not (numberp object)) (find-method object selector)))

(defun scene-parts (who things)
  "The polygons and the owners of faces in THINGS, each once and up to date in the world."
  (let ((seen (make-hash-table))
        (parts nil))
    (labels ((visit (thing)
               (cond ((listp thing) (mapc #'visit thing))
                     ((gethash thing seen))
                     (t (setf (gethash thing seen) t)
                        (let ((look (and *scene-look* (funcall *scene-look* thing))))
                          (if look (visit look) (enter thing))))))
             (enter (thing)
               (cond ((derivedp thing polygon) (push thing parts))
                     ((and (answers-p thing :bodies) (not (derivedp thing faceset)))
                      (visit (send thing :bodies)))
                     ((answers-p thing :faces)
                      (when (coordinates-p thing)
                        (send thing :worldcoords))
                      (push thing parts))
                     (t (error type-error
                               "~a wants faces, or objects that answer :bodies or :faces, got ~s"
                               who thing)))))
      (visit things))
    (nreverse parts)))

(defun part-faces (part)
  (if (derivedp part polygon) (list part) (flatten (send part :faces))))

(defun own-color (thing)
  (and (derivedp thing propertied-object)
       (or (get thing :face-color) (get thing :color))))
