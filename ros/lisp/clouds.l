;;; Between irteus's point clouds and those of sensor_msgs.

(in-package "ROS")

;;; The datatypes of sensor_msgs/PointField that are written here
(defconstant +uint8+ 2)
(defconstant +float32+ 7)

(defparameter *position-fields* '("x" "y" "z"))
(defparameter *normal-fields* '("normal_x" "normal_y" "normal_z"))

(defun point-field (name offset &optional (datatype +float32+))
  (make-message "sensor_msgs/PointField" :name name :offset offset :datatype datatype :count 1))

;;; To messages

(defun user::make-ros-msg-from-eus-pointcloud (cloud &key (with-color :rgb) (with-normal t)
                                                     (frame "/sensor_frame"))
  "A PointCloud2 of a cloud's points, and its colours and normals if it has them. The colours are
packed into one field, or with :r-g-b they are three."
  (let* ((count (send cloud :size))
         (colors (and with-color (send cloud :colors)))
         (normals (and with-normal (send cloud :normals)))
         (names (append *position-fields*
                        (and colors (if (eq with-color :r-g-b) '("r" "g" "b") '("rgb")))
                        (and normals (append *normal-fields* '("curvature")))))
         (step (* 4 (length names)))
         (bytes (make-string (* step count)))
         (is-grid (eql count (* (or (send cloud :width) 0) (or (send cloud :height) 0))))
         (width (if is-grid (send cloud :width) count)))
    (labels ((offset (name) (* 4 (position name names :test #'string=)))
             (pack (matrix name factor)
               (dotimes (axis 3)
                 (pack-column bytes (+ (offset name) (* 4 axis)) step +float32+ (array-entity matrix)
                              axis 3 count factor))))
      (if (> count 0) (pack (send cloud :points) "x" 1000))
      (cond ((null colors))
            ((eq with-color :r-g-b) (pack colors "r" 1))
            (t (dotimes (part 3)
                 (pack-column bytes (+ (offset "rgb") (- 2 part)) step +uint8+ (array-entity colors)
                              part 3 count (/ 1.0 255)))))
      (if normals (pack normals "normal_x" 1))
      (if (and normals (float-vector-p (send cloud :curvatures)))
          (pack-column bytes (offset "curvature") step +float32+ (send cloud :curvatures) 0 1 count 1))
      (make-message "sensor_msgs/PointCloud2"
                    :header (header-of frame (time-of (clock))) :data bytes
                    :width width :height (if is-grid (send cloud :height) 1)
                    :point_step step :row_step (* step width)
                    :fields (mapcar #'(lambda (name) (point-field name (offset name))) names)))))

(defun user::make-msg-from-3dpointcloud (points &key (frame "/sensor_frame"))
  "A PointCloud of a list of points, or of a cloud's."
  (make-message "sensor_msgs/PointCloud"
                :header (header-of frame (time-of (clock)))
                :points (mapcar #'(lambda (point) (in-metres "geometry_msgs/Point32" point))
                                (if (listp points) points (send points :point-list)))))

;;; From messages

(defun unpack-fields (packed fields factor)
  "A matrix with a row for each point and a column for each field, or nil if one is missing."
  (when (and fields (not (memq nil fields)))
    (let* ((width (send packed :width))
           (step (send packed :point_step))
           (row-step (max (send packed :row_step) (* width step)))
           (columns (length fields))
           (count (* width (send packed :height))))
      (when (> (* count (max step 1)) (length (send packed :data)))
        (error value-error "the cloud has too little data for ~d points" count))
      (let ((matrix (make-matrix count columns)))
        (dotimes (row (if (> width 0) (send packed :height) 0) matrix)
          (dotimes (column columns)
            (let ((field (nth column fields)))
              (unpack-column (send packed :data) (+ (* row row-step) (send field :offset)) step
                             (send field :datatype) (array-entity matrix)
                             (+ (* row width columns) column) columns width factor
                             (send packed :is_bigendian)))))))))

(defun fields-named (packed names)
  (mapcar #'(lambda (name)
              (find name (send packed :fields) :key #'(lambda (field) (send field :name)) :test #'string=))
          names))

(defun unpack-colors (packed)
  (let ((word (find-if #'identity (fields-named packed '("rgb" "rgba"))))
        (parts (fields-named packed '("r" "g" "b"))))
    (cond (word (unpack-fields packed
                               (mapcar #'(lambda (byte) (point-field "" (+ (send word :offset) byte) +uint8+))
                                       (if (send packed :is_bigendian) '(1 2 3) '(2 1 0)))
                               (/ 1.0 255)))
          ((car parts) (unpack-fields packed parts
                                      (if (= (send (car parts) :datatype) +uint8+) (/ 1.0 255) 1))))))

(defun valid-rows (points)
  (let ((numbers (array-entity points)) (rows nil))
    (do ((row (1- (array-dimension points 0)) (1- row))) ((< row 0) rows)
      (let ((sum (+ (aref numbers (* 3 row)) (aref numbers (+ (* 3 row) 1)) (aref numbers (+ (* 3 row) 2)))))
        (if (= sum sum) (push row rows))))))

(defun keep-rows (matrix rows in-place)
  "A new matrix of those rows: close together, or where they were among rows of zeros."
  (when matrix
    (let* ((columns (array-dimension matrix 1))
           (kept (make-matrix (if in-place (array-dimension matrix 0) (length rows)) columns))
           (next -1))
      (dolist (row rows kept)
        (let ((target (if in-place row (incf next))))
          (dotimes (column columns) (setf (aref kept target column) (aref matrix row column))))))))

(defun user::make-eus-pointcloud-from-ros-msg (packed &key pcloud remove-nan)
  "The cloud of a PointCloud2, which is PCLOUD if that is given. REMOVE-NAN is t to drop the points
that are not numbers, or :replace to make them zeros."
  (let* ((matrices (list (or (unpack-fields packed (fields-named packed *position-fields*) 1000)
                             (error value-error "the cloud lacks one of the fields x, y and z"))
                         (unpack-colors packed)
                         (unpack-fields packed (fields-named packed *normal-fields*) 1)
                         (unpack-fields packed (fields-named packed '("curvature")) 1)))
         (rows (and remove-nan (valid-rows (car matrices))))
         (is-changed (and remove-nan (< (length rows) (array-dimension (car matrices) 0))))
         (cloud (or pcloud (instance user::pointcloud :init))))
    (destructuring-bind (points colors normals curvatures)
        (if is-changed
            (mapcar #'(lambda (matrix) (keep-rows matrix rows (eq remove-nan :replace))) matrices)
          matrices)
      (setq (cloud . user::parray) points (cloud . user::carray) colors (cloud . user::narray) normals
            (cloud . user::curvature) (and curvatures (array-entity curvatures))
            (cloud . user::box) nil)
      (setq (cloud . user::pcolor) (and (not colors) (or (send cloud :point-color) (float-vector 0 1 0)))))
    (if (and is-changed (not (eq remove-nan :replace)))
        (send cloud :size-change (length rows) 1)
      (send cloud :size-change (send packed :width) (send packed :height)))
    cloud))

(defun user::make-eus-pointcloud-from-ros-msg1 (listed)
  "The cloud of a PointCloud."
  (instance user::pointcloud :init :points (mapcar #'tf-point->pos (send listed :points))))
