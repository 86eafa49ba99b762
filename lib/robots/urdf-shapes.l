;;; The bodies of a URDF link's <visual> and <collision> elements. All are flat.

(in-package "GEOMETRY")

(defvar *urdf-folder* nil "The folder of the file, or nil for a text.")
(defvar *urdf-packages* nil "An association list of the packages' names and folders.")
(defvar *urdf-found* nil "A table of the packages that have been sought and the meshes read.")
(defvar *urdf-materials* nil "The <material> elements that say what they are.")

(defun found-once (key function)
  (car (or (gethash key *urdf-found*) (setf (gethash key *urdf-found*) (list (funcall function))))))

;;; Finding a mesh

(defun folder-and-ancestors (folder)
  (if (string= folder "")
      nil
      (cons folder (folder-and-ancestors (lisp::folder-part (string-right-trim "/" folder))))))

(defun paths-near (&rest paths)
  "Each of the relative PATHS as seen from the file's folder, and then from each one above."
  (mapcan #'(lambda (folder) (mapcar #'(lambda (path) (concatenate string folder path)) paths))
          (if *urdf-folder* (folder-and-ancestors *urdf-folder*) '("./"))))

(defun package-paths (name path)
  "PATH starts with a slash."
  (let ((given (cdr (assoc name *urdf-packages* :test #'string=))))
    (if given
        (list (concatenate string (namestring given) path))
        (let ((installed (found-once name #'(lambda () (lisp::find-ros-package name)))))
          (append (and installed (list (concatenate string installed path)))
                  (paths-near (concatenate string name path))
                  (paths-near (string-left-trim "/" path)))))))

(defun percent-decoded (text)
  (let* ((at (position #\% text))
         (byte (and at (<= (+ at 3) (length text))
                    (ignore-errors (parse-integer text :start (1+ at) :end (+ at 3) :radix 16)))))
    (if (and byte (> byte 0))
        (concatenate string (subseq text 0 at) (list byte) (percent-decoded (subseq text (+ at 3))))
        text)))

(defun mesh-paths (url)
  "The files that a mesh's filename may mean, the most likely first."
  (flet ((after (prefix) (and (lisp::starts-with-p prefix url) (subseq url (length prefix)))))
    (let ((inside (or (after "package://") (after "model://")))
          (path (or (after "file://") url)))
      (cond (inside (let ((end (or (position #\/ inside) (length inside))))
                      (package-paths (subseq inside 0 end) (subseq inside end))))
            ((lisp::starts-with-p "/" path) (list path))
            (t (paths-near path))))))

(defun find-mesh (url)
  (flet ((found (text) (find :file (mesh-paths text) :key #'probe-file)))
    (or (found url) (found (percent-decoded (substitute #\/ #\\ url))))))

(defun read-urdf-mesh (element url rates)
  "What read-mesh-parts gives, or nil after a warning. ROS takes no notice of COLLADA's up axis, and
the files are made to suit it."
  (let ((file (find-mesh url)))
    (if file
        (handler-case (read-mesh-parts file rates t)
          (error (problem)
            (urdf-warning element "the mesh is left out: ~a" (send problem :message))
            nil))
        (progn (urdf-warning element "cannot find the mesh ~a" url) nil))))

(defun urdf-mesh (element)
  (let* ((url (string-trim " " (urdf-required-attribute element "filename")))
         (rates (scale 1000.0 (urdf-numbers element "scale" 3 #f(1 1 1))))
         (parts (found-once (cons url (coerce rates cons))
                            #'(lambda () (read-urdf-mesh element url rates)))))
    (when parts
      (let ((made (flat-body (car parts) (if (cadr parts) body faceset))))
        (putprop made url :mesh)
        (when (third parts)
          (putprop made (third parts) :color))
        made))))

;;; Primitives

(defun round-ended (radius length)
  "A sphere, or a capsule whose straight part has that LENGTH."
  (flet ((profile (steps height)
           (mapcar #'(lambda (step)
                       (let ((angle (* step (/ pi 12))))
                         (float-vector (if (< 0 step 12) (* radius (sin angle)) 0) 0
                                       (+ height (* radius (cos angle))))))
                   steps)))
    (let ((made (make-solid-of-revolution
                 (append (profile '(0 1 2 3 4 5 6) (/ length 2.0))
                         (profile (if (> length 0) '(6 7 8 9 10 11 12) '(7 8 9 10 11 12))
                                  (/ length -2.0)))
                 :segments 24)))
      (when (= length 0)
        (setf (body-csg made) `((:sphere ,radius))))
      made)))

(defun urdf-primitive (element)
  "The body in the element's own frame; nil if it has no size, or is of an unknown kind."
  (flet ((size (name) (* 1000.0 (aref (urdf-amounts element name 1) 0)))
         (is (name) (string= (car element) name)))
    (cond ((is "box")
           (let ((sizes (coerce (scale 1000.0 (urdf-amounts element "size" 3)) cons)))
             (if (some #'plusp sizes) (flatten-primitive (apply #'make-cube sizes)))))
          ((not (or (is "cylinder") (is "sphere") (is "capsule")))
           (urdf-warning element "<~a> is no shape of URDF, and is left out" (car element))
           nil)
          ((= (size "radius") 0) nil)
          ((is "cylinder")
           (send (flatten-primitive (make-cylinder (size "radius") (size "length") :segments 32))
                 :translate (float-vector 0 0 (/ (size "length") -2.0))))
          (t (flatten-primitive (round-ended (size "radius") (if (is "sphere") 0 (size "length"))))))))

;;; Materials

(defun defines-material-p (element)
  (or (urdf-child element "color") (urdf-child element "texture")))

(defun urdf-materials (root)
  "A material that one link defines may be named by another."
  (remove-if-not #'defines-material-p
                 (append (urdf-children root "material")
                         (mapcan #'(lambda (link)
                                     (mapcan #'(lambda (visual) (urdf-children visual "material"))
                                             (urdf-children link "visual")))
                                 (urdf-children root "link")))))

(defun paint-urdf-body (made material)
  (let* ((name (urdf-attribute material "name"))
         (definition (if (defines-material-p material)
                         material
                         (find name *urdf-materials* :test #'equal
                               :key #'(lambda (known) (urdf-attribute known "name")))))
         (color (urdf-child definition "color"))
         (texture (urdf-attribute (urdf-child definition "texture") "filename")))
    (putprop made name :material)
    (when (urdf-attribute color "rgba")
      (putprop made (vmax #f(0 0 0 0) (vmin #f(1 1 1 1) (urdf-numbers color "rgba" 4))) :face-color))
    (when texture
      (putprop made texture :texture))))

(defun urdf-body (element)
  "The body of a <visual> or a <collision>, placed as in its link; or nil."
  (let* ((geometry (urdf-required-child element "geometry"))
         (shape (or (fourth geometry) (urdf-error geometry "<geometry> holds no shape")))
         (origin (urdf-origin element))
         (made (if (string= (car shape) "mesh") (urdf-mesh shape) (urdf-primitive shape))))
    (when made
      (send made :newcoords (transform-coords origin made))
      (send made :name (urdf-attribute element "name"))
      (when (urdf-child element "material")
        (paint-urdf-body made (urdf-child element "material"))))
    made))

(defun urdf-bodies (link tag)
  (remove nil (mapcar #'urdf-body (urdf-children link tag))))
