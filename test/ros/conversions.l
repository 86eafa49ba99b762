;;; Between the objects of irteus and messages.

(defvar *header* (instance std_msgs::Header :init :frame_id "map"))

(defun xyz (message) (list (send message :x) (send message :y) (send message :z)))
(defun sent (message) (send (instance (class message) :init) :deserialize (send message :serialize)))

(test "quaternions are those of irteus, at any angle"
  (let ((state (integer-vector 17 4)))
    (dotimes (i 200)
      (let* ((rotation (rpy-matrix (random 2pi state) (random 2pi state) (random 2pi state)))
             (message (ros::rot->tf-quaternion rotation)))
        (check-near (abs (v. (coerce (cons (send message :w) (xyz message)) float-vector)
                             (matrix2quaternion rotation)))
                    1)
        (check-near (ros::tf-quaternion->rot message) rotation)))))

(test "a default pose is the origin, and a twist turns about its vector"
  (check-near (send (ros::tf-pose->coords (instance geometry_msgs::Pose :init)) :rot) (unit-matrix 3))
  (let ((twist (instance geometry_msgs::Twist :init)))
    (send twist :angular :z pi/2)
    (check-near (send (ros::tf-twist->coords twist) :rotate-vector #f(1 0 0)) #f(0 1 0))))

(test "a solid's marker has its centre and its full size"
  (let ((marker (sent (cylinder->marker-msg (make-cylinder 50 200 :pos #f(100 0 0) :rpy (list 0 pi/2 0))
                                            *header* :color #f(0 1 0) :alpha 0.5 :ns "a" :lifetime 2))))
    (check (send marker :type) visualization_msgs::Marker::*cylinder*)
    (check-near (list (xyz (send marker :pose :position)) (xyz (send marker :scale))) '((0.2 0 0) (0.1 0.1 0.2)))
    (check (list (send marker :color :g) (send marker :color :a) (send marker :ns) (send marker :lifetime :sec))
           '(1.0 0.5 "a" 2))
    (check-near (send (marker-msg->shape marker) :worldpos) #f(100 0 0) 1e-3))
  (check-near (xyz (send (eusobj->marker-msg (make-sphere 30) *header*) :scale)) '(0.06 0.06 0.06)))

(test "every marker has its type and its points"
  (let ((cube (make-cube 10 20 30)) (ends (list #f(0 0 0) #f(1 2 3))))
    (check (mapcar #'(lambda (marker) (list (send (sent marker) :type) (length (send marker :points))))
                   (list (cube->marker-msg cube *header*) (line->marker-msg ends *header*)
                         (line-list->marker-msg ends *header*) (wireframe->marker-msg cube *header*)
                         (faces->marker-msg (send cube :faces) *header*) (object->marker-msg cube *header*)
                         (text->marker-msg "a" cube *header*) (coords->marker-msg cube *header*)
                         (mesh->marker-msg cube "package://a/b.stl" *header*)
                         (arrow->marker-msg ends *header*) (arrow->marker-msg cube *header*)
                         (pointcloud->marker-msg (instance pointcloud :init :points ends) *header*)))
           '((1 0) (4 2) (5 2) (5 24) (11 36) (11 36) (9 0) (5 6) (10 0) (0 2) (0 0) (8 2)))))

(test "an object's triangles are relative to its pose, and in its colour"
  (let ((cube (make-cube 200 200 200 :pos #f(1000 0 0))))
    (setf (get cube :face-color) #f(0 0 1))
    (let ((marker (object->marker-msg cube *header*)))
      (check-near (list (send marker :pose :position :x) (abs (send (car (send marker :points)) :x))
                        (send (car (send marker :colors)) :b) (send (car (send marker :colors)) :r))
                  '(1 0.1 1 0)))))

(test "solid primitives go there and back"
  (check-near (send (cylinder->shape-msg (make-cylinder 50 200)) :dimensions) #f(0.2 0.05))
  (check-near (send (sphere->shape-msg (make-sphere 50)) :dimensions) #f(0.05))
  (check-near (send (shape-msg->shape (sent (cube->shape-msg (make-cube 10 20 30)))) :volume) 6000))

(defun small-cloud ()
  (instance pointcloud :init :points (list #f(1000 2000 3000) #f(-500 0 250))
            :colors (list #f(1 0 0.2) #f(0 1 0)) :normals (make-matrix 2 3 '((0 0 1) (1 0 0)))))

(defun contents (cloud)
  (list (send cloud :point-list) (send cloud :color-list) (send cloud :normal-list)))

(test "a cloud is packed in metres, with its colour in one word"
  (let ((packed (make-ros-msg-from-eus-pointcloud (small-cloud))))
    (check (send-all (send packed :fields) :name) '("x" "y" "z" "rgb" "normal_x" "normal_y" "normal_z" "curvature"))
    (check (list (sys:peek (send packed :data) 4 :float) (sys:peek (send packed :data) 12 :integer))
           '(2.0 #xff0033))))

(test "a cloud comes back from both kinds of colour, from a file, and into another"
  (dolist (colors '(:rgb :r-g-b))
    (check-near (contents (make-eus-pointcloud-from-ros-msg
                           (sent (make-ros-msg-from-eus-pointcloud (small-cloud) :with-color colors))
                           :pcloud (make-random-pointcloud :num 5)))
                (contents (small-cloud))))
  (dump-pointcloud-to-pcd-file "small.pcd" (small-cloud))
  (check-near (contents (read-pcd-file "small.pcd")) (contents (small-cloud)))
  (check-near (send (make-eus-pointcloud-from-ros-msg1 (sent (make-msg-from-3dpointcloud (small-cloud)))) :point-list)
              (send (small-cloud) :point-list)))

(test "points that are not numbers are dropped or made zeros"
  (let ((packed (make-ros-msg-from-eus-pointcloud (small-cloud))))
    (sys:poke (sqrt -1) (send packed :data) 0 :float)
    (check-near (contents (make-eus-pointcloud-from-ros-msg packed :remove-nan t))
                '((#f(-500 0 250)) (#f(0 1 0)) (#f(1 0 0))))
    (check-near (send (make-eus-pointcloud-from-ros-msg packed :remove-nan :replace) :point-list)
                '(#f(0 0 0) #f(-500 0 250)))))

(test "a cloud that claims more than it holds is an error"
  (let ((packed (make-ros-msg-from-eus-pointcloud (small-cloud))))
    (send (car (send packed :fields)) :offset 30)
    (check-error (make-eus-pointcloud-from-ros-msg packed) error "too little data")
    (send packed :height 4000000000)
    (check-error (make-eus-pointcloud-from-ros-msg packed) error "too little data")))

(test "a PCD file may be text"
  (with-open-file (out "text.pcd" :direction :output)
    (format out "~{~a~%~}" '("# a comment" "FIELDS x y z rgb" "SIZE 4 4 8 4" "TYPE F F F U" "WIDTH 2" "HEIGHT 1"
                             "DATA ascii" "1 2 3e-1 255" "0.5 0 0 16711680")))
  (check-near (butlast (contents (read-pcd-file "text.pcd")))
              '((#f(1000 2000 300) #f(500 0 0)) (#f(0 0 1) #f(1 0 0)))))

(test "an image goes out as bgr8, and comes back from padded rows"
  (let ((packed (ros::image->sensor_msgs/Image (instance image::color-image24 :init 2 1 (copy-seq "abcdef")))))
    (check (list (send packed :encoding) (send packed :step) (send packed :data)) '("bgr8" 6 "cbafed")))
  (check (send (ros::sensor_msgs/Image->image
                (instance sensor_msgs::Image :init :width 1 :height 2 :step 4 :encoding "bgr8" :data "abc.def."))
               :entity)
         "cbafed"))

(test "a camera projects as its matrix does"
  (let ((camera (make-camera-from-ros-camera-info-aux 640 480 #f(500 0 320 0 0 400 240 0 0 0 1 0) (make-cascoords))))
    (check-near (subseq (send camera :screen-point #f(100 100 1000)) 0 2) #f(370 280))))
