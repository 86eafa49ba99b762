;;; Making a scene of whatever a program asks to have drawn or written.

(in-package "GEOMETRY")

(defparameter *part-colors* '("#7fa8d8" "#e8a25c" "#8cc08a" "#d98880" "#b39ddb" "#d8c66c")
  "Given in turn to the bodies that have no colour.")

;;; What is not made of faces, and has a way to be painted: FUNCTION takes a scene-painter and THING.
(defclass painting :slots (thing function))

(defun answers-p (object selector)
  (and (not (numberp object)) (find-method object selector)))

(defun scene-parts (who things)
  "The polygons, the owners of faces and the paintings in THINGS, each once."
  (let ((seen (make-hash-table))
        (parts nil))
    (labels ((visit (thing)
               (cond ((listp thing) (mapc #'visit thing))
                     ((gethash thing seen))
                     (t (setf (gethash thing seen) t)
                        (let ((look (and *scene-look* (funcall *scene-look* thing))))
                          (if look (visit look) (enter thing))))))
             (enter (thing)
               (cond ((or (derivedp thing polygon) (derivedp thing painting)) (push thing parts))
                     ((answers-p thing :look-all) (visit (send thing :objects)))
                     ((and (answers-p thing :bodies) (not (derivedp thing faceset)))
                      (visit (send thing :bodies)))
                     ((answers-p thing :faces) (push thing parts))
                     (t (error type-error
                               "~a wants faces, or objects that answer :bodies or :faces, got ~s"
                               who thing)))))
      (visit things))
    (nreverse parts)))

(defun part-faces (part)
  "The faces of one of scene-parts, up to date in the world."
  (cond ((derivedp part polygon) (list part))
        ((derivedp part painting) (part-faces (painting-thing part)))
        (t (when (coordinates-p part)
             (send part :worldcoords))
           (flatten (send part :faces)))))

(defun own-color (thing)
  (and (derivedp thing propertied-object)
       (or (get thing :face-color) (get thing :color))))

(defun part-owner (part)
  (if (derivedp part painting) (painting-thing part) part))

(defun paint-parts (parts &key exact colors node-of)
  "A canvas with the parts on it. Those with no colour take COLORS in turn. NODE-OF gives the number
that goes with a part's owner. See scene-painter for EXACT."
  (let ((painter (instance scene-painter :init :exact exact))
        (turn -1))
    (dolist (part parts (scene-painter-canvas painter))
      (when (and colors (not (own-color (part-owner part))))
        (setf (scene-painter-fallback painter) (color-rgb (nth (mod (incf turn) (length colors)) colors))))
      (setf (scene-painter-node painter) (and node-of (funcall node-of (part-owner part))))
      (send painter :part part))))
