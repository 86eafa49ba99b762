;;; Making the markers that RViz shows. Lengths are in millimetres, and lifetimes in seconds.

(in-package "ROS")

(defparameter *marker-types*
  '(:arrow :cube :sphere :cylinder :line-strip :line-list :cube-list :sphere-list :points :text :mesh
    :triangles)
  "In the order of their numbers in visualization_msgs/Marker.")

(defun user::vector->rgba (color &optional (alpha 1.0))
  "The ColorRGBA of three numbers, or of a colour's name or material."
  (let ((parts (if (or (consp color) (float-vector-p color) (integer-vector-p color))
                   color
                 (geo::color-rgb color))))
    (make-message "std_msgs/ColorRGBA" :r (elt parts 0) :g (elt parts 1) :b (elt parts 2) :a alpha)))

(defun make-marker (type header place size &key points colors color (alpha 1.0) (id 0) ns lifetime
                         &allow-other-keys)
  "SIZE is three lengths, or one for all."
  (make-message "visualization_msgs/Marker"
                :type (position type *marker-types*) :header header :id id :ns (or ns "")
                :pose (coords->tf-pose (or place (make-coords)))
                :scale (pos->tf-translation (if (numberp size) (list size size size) size))
                :color (user::vector->rgba (or color #f(1 0 0)) (or alpha 1.0))
                :lifetime (cond ((null lifetime) (time)) ((numberp lifetime) (time lifetime)) (t lifetime))
                :points (mapcar #'pos->tf-point points) :colors colors))

(defun solid-marker (type solid header options)
  (destructuring-bind (centre size) (measure-solid type solid)
    (apply #'make-marker type header centre size options)))

(defun user::cube->marker-msg (cube header &rest options)
  "The Marker of a cube. Here and for all markers, the options are :color :alpha :id :ns :lifetime."
  (solid-marker :cube cube header options))

(defun user::cylinder->marker-msg (cylinder header &rest options)
  "The Marker of a cylinder."
  (solid-marker :cylinder cylinder header options))

(defun user::sphere->marker-msg (ball header &rest options)
  "The Marker of a sphere."
  (solid-marker :sphere ball header options))

(defun line-marker (type points header options)
  (apply #'make-marker type header nil (list (or (getf options :scale) 10) 0 0) :points points options))

(defun end-points (things)
  "Points stay, and lines and edges give their two ends."
  (mapcan #'(lambda (thing) (if (vectorp thing) (list thing) (copy-list (send thing :vertices))))
          (if (listp things) things (list things))))

(defun user::line->marker-msg (points header &rest options)
  "The Marker of a line through the points. :scale is its width."
  (line-marker :line-strip (end-points points) header options))

(defun user::line-list->marker-msg (points header &rest options)
  "The Marker of lines between pairs of points. :scale is their width."
  (line-marker :line-list (end-points points) header options))

(defun user::wireframe->marker-msg (solid header &rest options)
  "The Marker of a body's edges. :scale is their width."
  (send solid :worldcoords)
  (line-marker :line-list (end-points (send solid :edges)) header options))

(defun corners (faces)
  (mapcan #'(lambda (face) (apply #'append (triangulate face))) faces))

(defun user::faces->marker-msg (faces header &rest options)
  "The Marker of a list of faces."
  (apply #'make-marker :triangles header nil 1000 :points (corners faces) options))

(defun user::object->marker-msg (thing header &rest options &key coords color (alpha 1.0) &allow-other-keys)
  "The Marker of a body, a link or a robot, as triangles in its colours. :coords moves it there."
  (let ((own (if (coordinates-p thing) (send thing :copy-worldcoords) (make-coords)))
        (points nil)
        (colors nil))
    (dolist (part (geo::scene-parts "object->marker-msg" thing))
      (let ((tint (user::vector->rgba (or color (geo::color-rgb (or (geo::own-color part) :white)))
                                      (or alpha 1.0))))
        (dolist (corner (corners (geo::part-faces part)))
          (push (send own :inverse-transform-vector corner) points)
          (push tint colors))))
    (apply #'make-marker :triangles header (or coords own) 1000 :points (nreverse points)
           :colors (nreverse colors) :color (or color #f(1 1 1)) options)))

(defun user::text->marker-msg (text place header &rest options &key (scale 100) color &allow-other-keys)
  "The Marker of a text. :scale is its height."
  (let ((marker (apply #'make-marker :text header place scale :color (or color #f(1 1 1)) options)))
    (send marker :text text)
    marker))

(defun user::coords->marker-msg (place header &rest options &key (size 100) (width 10) (alpha 1.0)
                                       &allow-other-keys)
  "The Marker of the three axes of coordinates, in red, green and blue."
  (let ((axes '(#f(1 0 0) #f(0 1 0) #f(0 0 1))))
    (apply #'make-marker :line-list header place (list width 0 0)
           :points (mapcan #'(lambda (axis) (list #f(0 0 0) (scale size axis))) axes)
           :colors (mapcan #'(lambda (axis) (make-list 2 :initial-element (user::vector->rgba axis alpha)))
                           axes)
           options)))

(defun user::mesh->marker-msg (place url header &rest options
                                     &key (scale 1000) color (mesh_use_embedded_materials t)
                                     &allow-other-keys)
  "The Marker of a mesh file. A :scale of 1000 leaves its size as it is."
  (let ((marker (apply #'make-marker :mesh header place scale :color (or color #f(1 1 1)) options)))
    (send marker :mesh_resource url)
    (send marker :mesh_use_embedded_materials mesh_use_embedded_materials)
    ;; RViz tints the file's own materials unless the colour is all zeros.
    (if (and mesh_use_embedded_materials (not color))
        (send marker :color (user::vector->rgba #f(0 0 0) 0)))
    marker))

(defun user::arrow->marker-msg (arrow header &rest options &key scale &allow-other-keys)
  "The Marker of an arrow along the x axis of coordinates, or from the first of two points. :scale is
its length, or with points the width of its shaft; or it is all three of the marker's sizes."
  (flet ((size (usual proportions)
           (if (vectorp scale) scale (scale (or scale usual) proportions))))
    (if (listp arrow)
        (apply #'make-marker :arrow header nil (size 10 #f(1 2 0)) :points arrow options)
      (apply #'make-marker :arrow header arrow (size 100 #f(1 0.1 0.1)) options))))

(defun user::pointcloud->marker-msg (cloud header &rest options &key (scale 5) (alpha 1.0) &allow-other-keys)
  "The Marker of a cloud's points, in their colours. :scale is their size."
  (apply #'make-marker :points header cloud scale :points (send cloud :point-list)
         :colors (and (send cloud :colors)
                      (mapcar #'(lambda (color) (user::vector->rgba color alpha)) (send cloud :color-list)))
         options))

(defun user::eusobj->marker-msg (thing header &rest options)
  "The Marker that suits a string, a line, a face, a cloud, a body or coordinates."
  (flet ((made-by (maker &rest arguments) (apply maker (append arguments (list header) options))))
    (cond ((stringp thing) (made-by #'user::text->marker-msg thing (make-coords)))
          ((derivedp thing line) (made-by #'user::line->marker-msg thing))
          ((derivedp thing polygon) (made-by #'user::faces->marker-msg (list thing)))
          ((geo::answers-p thing :point-list) (made-by #'user::pointcloud->marker-msg thing))
          ((solid-type thing) (solid-marker (solid-type thing) thing header options))
          ((or (listp thing) (geo::answers-p thing :faces)) (made-by #'user::object->marker-msg thing))
          ((coordinates-p thing) (made-by #'user::coords->marker-msg thing))
          (t (error type-error "there is no marker for ~s" thing)))))
