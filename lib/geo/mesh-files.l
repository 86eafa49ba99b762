;;; Bodies to and from STL and OBJ files.

(in-package "GEOMETRY")

(defun mesh-file-name (who file)
  (cond ((stringp file) file)
        ((pathnamep file) (namestring file))
        (t (error type-error "~a wants the name of a file, got ~s" who file))))

(defun read-mesh (file)
  "The contents of an STL or OBJ file: a body if the surface is closed, and otherwise a faceset."
  (let ((contents (read-mesh-faces (mesh-file-name 'read-mesh file))))
    (if (cadr contents)
        (body-of-faces (car contents) nil)
      (instance faceset :init :faces (car contents)))))

(defun mesh-parts (things)
  "The facesets of a faceset, of an object with :bodies such as a robot, or of a list of those."
  (cond ((listp things) (mapcan #'mesh-parts things))
        ((and (derivedp things coordinates) (find-method things :bodies))
         (mesh-parts (send things :bodies)))
        ((derivedp things faceset) (list things))
        (t (error type-error "write-mesh wants bodies, got ~s" things))))

(defun write-mesh (bodies file &key format)
  "Writes a body or a list of bodies, where they are in the world, and gives FILE. FORMAT is :stl,
:text-stl or :obj; without it the suffix of FILE decides."
  (let ((parts (mesh-parts bodies)))
    (write-mesh-faces parts
                      (mapcar #'(lambda (part)
                                  (let ((name (get part :name)))
                                    (and name (princ-to-string name))))
                              parts)
                      (mesh-file-name 'write-mesh file)
                      format)
    file))
