;;; Bodies to STL and OBJ files.

(in-package "GEOMETRY")

(defun mesh-file-name (who file)
  (cond ((stringp file) file)
        ((pathnamep file) (namestring file))
        (t (error type-error "~a wants the name of a file, got ~s" who file))))

(defun write-mesh (bodies file &key format)
  "Writes bodies, objects that answer :bodies such as robots, and lists of them, where they are in
the world and with their colours. FORMAT is :stl, :text-stl or :obj; without it the suffix of FILE
decides. Gives FILE."
  (let ((parts (scene-parts 'write-mesh bodies))
        (name (mesh-file-name 'write-mesh file))
        (number -1))
    (dolist (part parts)
      (unless (or (derivedp part faceset) (derivedp part painting))
        (error type-error "write-mesh wants bodies, got ~s" part)))
    (let ((canvas (paint-parts parts :exact t :node-of #'(lambda (thing) (incf number)))))
      (flush-canvas canvas nil nil nil nil nil)
      (write-scene-mesh (flushed-scene canvas) (map vector #'part-owner parts)
                        (map vector #'(lambda (part)
                                        (let ((title (get (part-owner part) :name)))
                                          (and title (princ-to-string title))))
                             parts)
                        name format))
    file))
