;;; The PCD files of the Point Cloud Library: lines that describe the fields, and then the points.

(in-package "ROS")

(defparameter *pcd-datatypes* '("I1" "U1" "I2" "U2" "I4" "U4" "F4" "F8")
  "A TYPE and a SIZE, in the order of the datatypes of sensor_msgs/PointField.")

(defun words-of (line)
  (split-text (substitute-if #\space #'(lambda (byte) (< byte #\space)) line) #\space))

(defun read-pcd-head (file text)
  "Its lines as lists of words, after the place where the points start."
  (let ((start 0) (lines nil))
    (until (equal (caar lines) "DATA")
      (let ((end (or (position #\newline text :start start)
                     (error io-error "~a is no PCD file: it has no line DATA" file))))
        (push (words-of (subseq text start end)) lines)
        (setq start (1+ end))))
    (cons start lines)))

(defun pcd-number (file word)
  (let ((number (cond ((number-text-p word) (read-from-string word)) ((search "nan" word) (sqrt -1)))))
    (if (numberp number) number (error io-error "~a: ~s is no number" file word))))

(defun pack-pcd-words (file text packed columns)
  "COLUMNS has (type size offset) for each number of a point."
  (let* ((words (words-of text))
         (step (send packed :point_step))
         (count (* (send packed :width) (send packed :height))))
    (when (< (length words) (* count (length columns)))
      (error io-error "~a ends before its ~d points do" file count))
    (let ((bytes (make-string (* count step))))
      (dotimes (point count bytes)
        (dolist (column columns)
          (destructuring-bind (type size offset) column
            (sys:poke (pcd-number file (pop words)) bytes (+ (* point step) offset)
                      (if (string= type "F")
                          (if (= size 4) :float :double)
                        (case size (1 :byte) (2 :short) (4 :integer) (t :long))))))))))

(defun user::read-pcd-file (file)
  "The cloud of a PCD file whose data is ascii or binary."
  (let* ((text (read-binary-file file))
         (head (read-pcd-head file text))
         (packed (make-message "sensor_msgs/PointCloud2"))
         (columns nil)
         (offset 0))
    (labels ((words (key) (cdr (assoc key (cdr head) :test #'equal)))
             (numbers (key)
               (mapcar #'(lambda (word) (round (pcd-number file word)))
                       (or (words key) (error io-error "~a has no line ~a" file key)))))
      (send packed :fields
            (mapcar #'(lambda (name type size count)
                        (prog1 (point-field name offset
                                            (1+ (or (position (format nil "~a~d" type size) *pcd-datatypes*
                                                              :test #'string=)
                                                    -1)))
                          (dotimes (element (min count (length text)))
                            (push (list type size offset) columns)
                            (incf offset size))))
                    (words "FIELDS") (words "TYPE") (numbers "SIZE")
                    (if (words "COUNT") (numbers "COUNT") (mapcar (constantly 1) (words "FIELDS")))))
      (send packed :point_step offset)
      (send packed :width (car (numbers "WIDTH")))
      (send packed :height (car (numbers "HEIGHT")))
      (send packed :data
            (cond ((equal (words "DATA") '("binary")) (subseq text (car head)))
                  ((equal (words "DATA") '("ascii"))
                   (pack-pcd-words file (subseq text (car head)) packed (reverse columns)))
                  (t (error io-error "~a: its data is ~a, and only ascii and binary can be read"
                            file (car (words "DATA")))))))
    (user::make-eus-pointcloud-from-ros-msg packed)))

(defun user::dump-pointcloud-to-pcd-file (file cloud)
  "Writes a cloud as a binary PCD file, and gives the file's name."
  (let* ((packed (user::make-ros-msg-from-eus-pointcloud cloud))
         (names (send-all (send packed :fields) :name)))
    (lisp::with-whole-file (out file)
      (format out "VERSION 0.7~%FIELDS~{ ~a~}~%" names)
      (dolist (line '(("SIZE" 4) ("TYPE" "F") ("COUNT" 1)))
        (format out "~a~{ ~a~}~%" (first line) (mapcar (constantly (second line)) names)))
      (format out "WIDTH ~d~%HEIGHT ~d~%VIEWPOINT 0 0 0 1 0 0 0~%POINTS ~d~%DATA binary~%"
              (send packed :width) (send packed :height) (send cloud :size))
      (princ (send packed :data) out))
    file))
