;;; Images: arrays of rank 2 over a string, with a row for each line from the top down.

(in-package "IMAGE")

(use-package "GEOMETRY")

(export '(*image-colormap* *color-viewer* make-ximage make-colors color-to-deep color-24to8
          color-24to8x3 color-32to8 color-32to8x3 image-correlation image-correlation1
          circular-correlation overlay-edge pseudo2true))

(setf (get *package* :lacks) ": Nereus has only the common operations on images. See docs/pixels.md")

(defvar *image-colormap* nil)

(defclass image-2d :super array :slots (depth))
(defclass single-channel-image :super image-2d)
(defclass grayscale-image :super single-channel-image)
(defclass index-color-image :super single-channel-image)
(defclass bitmap-image :super single-channel-image)
(defclass multi-channel-image :super image-2d :slots (components))
(defclass split-color-image :super multi-channel-image)

(defun check-image-size (width height)
  (unless (and (integerp width) (integerp height) (>= width 0) (>= height 0))
    (error value-error "an image wants a width and a height in pixels, got ~s and ~s" width height)))

(defun check-region (image x y width height)
  (unless (and (<= 0 x (+ x width) (send image :width)) (<= 0 y (+ y height) (send image :height)))
    (error value-error "~d x ~d pixels at ~d, ~d do not lie within an image of ~d x ~d"
           width height x y (send image :width) (send image :height))))

(defun pixel-start (image x y)
  "The position in the entity of a pixel's first byte."
  (check-region image x y 1 1)
  (* (send image :byte-depth) (+ x (* y (send image :width)))))

(defun image-like (image width height)
  (instance (class image) :init width height))

(defun copy-region (to to-x to-y from from-x from-y width height)
  (check-region to to-x to-y width height)
  (check-region from from-x from-y width height)
  (let ((bytes (* width (send from :byte-depth))))
    (dotimes (row (if (> width 0) height 0) to)
      (let ((start (pixel-start from from-x (+ from-y row))))
        (replace (send to :entity) (send from :entity) :start1 (pixel-start to to-x (+ to-y row))
                 :start2 start :end2 (+ start bytes))))))

(defun gather-pixels (result image source-of)
  "Gives each pixel of RESULT that of IMAGE whose number SOURCE-OF makes of its x and y."
  (let ((bytes (send image :byte-depth))
        (from (send image :entity))
        (to (send result :entity))
        (next -1))
    (dotimes (y (send result :height) result)
      (dotimes (x (send result :width))
        (let ((start (* bytes (funcall source-of x y))))
          (dotimes (part bytes)
            (setf (aref to (incf next)) (aref from (+ start part)))))))))

(defmethod image-2d
  (:init (width height &optional data (bits 8))
    "DATA becomes the entity, and is not copied."
    (check-image-size width height)
    (setq rank 2 displaced-index-offset 0 dim0 height dim1 width depth bits
          entity (or data (make-string (* width height))))
    self)
  (:entity () "The string of the pixels." entity)
  (:width () dim1)
  (:height () dim0)
  (:size () "The number of elements, which for a colour image is that of its bytes." (* dim0 dim1))
  (:depth () "The bits of a pixel." depth)
  (:byte-depth () "The elements of the entity that a pixel takes." 1)
  (:components () 1)
  (:pixel (x y) (aref entity (pixel-start self x y)))
  (:set-pixel (x y value) (setf (aref entity (pixel-start self x y)) value))
  (:pixel-hex-string (x y)
    (format nil (format nil "~~~d,~:*~dx " (* 2 (send self :byte-depth))) (send self :pixel x y)))
  (:hex (&optional (x 0) (y 0) (width 16) (height 16) (stream t))
    "Prints the pixels of a region."
    (dotimes (row (min height (- dim0 y)))
      (format stream "~5,5d " (+ y row))
      (dotimes (column (min width (- (send self :width) x)))
        (format stream "~a" (send self :pixel-hex-string (+ x column) (+ y row))))
      (format stream "~%")))
  (:prin1 (&optional (stream t) &rest more)
    (send-super* :prin1 stream (format nil "~dx~d" (and dim1 (send self :width)) dim0) more))

  (:duplicate () "A black image of the same class and size." (image-like self (send self :width) dim0))
  (:copy-from (source) (replace entity (send source :entity)) self)
  (:copy () (send (send self :duplicate) :copy-from self))
  (:fill (value) "Sets every element." (fill entity value) value)
  (:clear () (send self :fill 0))
  (:subimage (x y width height)
    "A new image of the region whose upper left corner is at X, Y."
    (copy-region (image-like self width height) 0 0 self x y width height))
  (:patch-in (x y patch)
    "Copies another image into this one, with its upper left corner at X, Y."
    (copy-region self x y patch 0 0 (send patch :width) (send patch :height))
    nil)
  (:transpose (&optional (result (image-like self dim0 (send self :width))))
    "Exchanges x and y."
    (let ((width (send self :width)))
      (gather-pixels result self #'(lambda (x y) (+ y (* x width))))))
  (:double (&optional (result (image-like self (* 2 (send self :width)) (* 2 dim0))))
    "An image of twice the width and height."
    (let ((width (send self :width)))
      (gather-pixels result self #'(lambda (x y) (+ (/ x 2) (* (/ y 2) width))))))
  (:halve (&optional (result (image-like self (/ (send self :width) 2) (/ dim0 2))))
    "An image of half the width and height, each of whose pixels is the mean of four."
    (let ((bytes (send self :byte-depth))
          (to (send result :entity))
          (next -1))
      (dotimes (y (/ dim0 2) result)
        (dotimes (x (/ (send self :width) 2))
          (dotimes (part bytes)
            (let* ((upper (+ part (* 2 (+ (* x bytes) (* y dim1)))))
                   (lower (+ upper dim1)))
              (setf (aref to (incf next))
                    (/ (+ (aref entity upper) (aref entity (+ upper bytes))
                          (aref entity lower) (aref entity (+ lower bytes)))
                       4))))))))
  (:map (function &optional (result (send self :duplicate)))
    "An image of what FUNCTION makes of each element."
    (let ((to (send result :entity)))
      (dotimes (index (send self :size) result)
        (setf (aref to index) (logand (funcall function (aref entity index)) 255)))))
  (:map-picture (table &optional (result (send self :duplicate)))
    "An image of each element's entry in TABLE."
    (look-up entity (send result :entity) table)
    result)
  (:display (&rest window)
    (error "an image's :display needs X, which Nereus does not speak: use write-image-file")))

(defun projection-sums (image count index-of)
  (let ((sums (instantiate integer-vector count)))
    (dotimes (y (send image :height) sums)
      (dotimes (x (send image :width))
        (incf (aref sums (funcall index-of x y)) (aref image y x))))))

(defmethod single-channel-image
  (:brightest-pixel () (reduce #'max entity))
  (:darkest-pixel () (reduce #'min entity))
  (:average-pixel () (/ (float (reduce #'+ entity)) (send self :size)))
  (:histogram ()
    "An integer-vector of how often each value occurs."
    (let ((counts (instantiate integer-vector 256)))
      (dotimes (index (send self :size) counts)
        (incf (aref counts (aref entity index))))))
  (:project-x () "The sum of each column." (projection-sums self dim1 #'(lambda (x y) x)))
  (:project-y () "The sum of each row." (projection-sums self dim0 #'(lambda (x y) y)))
  (:amplify (rate &optional (result (send self :duplicate)))
    (send self :map #'(lambda (value) (max 0 (min 255 (round (* rate value))))) result))
  (:digitize (threshold &optional (low 0) (high 255) (result (send self :duplicate)))
    "An image that is HIGH where this one is above THRESHOLD, and elsewhere LOW."
    (send self :map #'(lambda (value) (if (> value threshold) high low)) result))
  (:lut (table &optional (result (send self :duplicate))) (send self :map-picture table result))
  (:lut2 (first second &optional (result (send self :duplicate)))
    (look-up2 entity (send result :entity) first second)
    result)
  (:compress-gray-scale (levels &optional (result (send self :duplicate)))
    (send self :map-picture (make-equilevel-lut levels) result))
  (:monochromize (&optional ntsc) self)
  (:to24 () (instance color-image24 :init dim1 dim0 (pick-bytes entity 1 '(0 0 0))))
  (:to32 () (send (send self :to24) :to32))
  (:to16 () (send (send self :to24) :to16)))

(defmethod bitmap-image
  (:init (width height &optional data)
    (check-image-size width height)
    (send-super :init width height (or data (instantiate bit-vector (* width height))) 1))
  (:pixel-hex-string (x y) (format nil "~d" (send self :pixel x y))))

(defmethod multi-channel-image
  (:components () components))

(defun pick-bytes (bytes step picks &optional result)
  "For each STEP bytes, those at the positions PICKS, where nil gives 0."
  (let* ((count (/ (length bytes) step))
         (stride (length picks))
         (result (or result (make-string (* count stride)))))
    (dotimes (place stride result)
      (let ((pick (nth place picks)))
        (dotimes (index count)
          (setf (aref result (+ place (* index stride)))
                (if pick (aref bytes (+ pick (* index step))) 0)))))))
