;;; Bodies to STL and OBJ files.

(in-package "GEOMETRY")

(defun mesh-file-name (who file)
  (cond ((stringp file) file)
        ((pathnamep file) (namestring file))
        (t (error type-error "~a wants the name of a file, got ~s" who file))))

(defun mesh-colors (part)
  "For each face, its colour as #xRRGGBB, or nil."
  (flet ((packed (thing) (and (own-color thing) (pack-color (color-rgb (own-color thing))))))
    (let ((common (packed part)))
      (mapcar #'(lambda (face) (or (packed face) common)) (faceset-faces part)))))

(defun write-mesh (bodies file &key format)
  "Writes bodies, objects that answer :bodies such as robots, and lists of them, where they are in
the world and with their colours. FORMAT is :stl, :text-stl or :obj; without it the suffix of FILE
decides. Gives FILE."
  (let ((parts (scene-parts 'write-mesh bodies)))
    (dolist (part parts)
      (unless (derivedp part faceset)
        (error type-error "write-mesh wants bodies, got ~s" part)))
    (write-mesh-faces parts
                      (mapcar #'(lambda (part)
                                  (let ((name (get part :name)))
                                    (and name (princ-to-string name))))
                              parts)
                      (mesh-file-name 'write-mesh file)
                      format
                      (mapcar #'mesh-colors parts))
    file))
