;;; Colour images. A pixel of 24 or 32 bits has red, green and blue in its first three bytes. One of
;;; 16 bits is a word, low byte first, with 5, 6 and 5 bits for them from the top.

(in-package "IMAGE")

(lisp::load-embedded "lib/pixels/images.l")

(defclass color-image :super multi-channel-image
  :slots (pixel-bytes redshift redwidth greenshift greenwidth blueshift bluewidth))
(defclass color-image16 :super color-image)
(defclass color-image24 :super color-image)
(defclass color-image32 :super color-image)

(defun color-24to32 (bytes width height &optional result)
  "The bytes of an image of 24 bits, with a zero after each pixel."
  (pick-bytes (subseq bytes 0 (* 3 width height)) 3 '(0 1 2 nil) result))

(defun color-32to24 (bytes width height &optional result)
  "The bytes of an image of 32 bits, without the last of each pixel."
  (pick-bytes (subseq bytes 0 (* 4 width height)) 4 '(0 1 2) result))

(defun color-24to16 (bytes width height &optional (result (make-string (* 2 width height))))
  "The bytes of an image of 24 bits, as those of one of 16."
  (dotimes (index (* width height) result)
    (let ((word (logior (ash (ash (aref bytes (* 3 index)) -3) 11)
                        (ash (ash (aref bytes (+ (* 3 index) 1)) -2) 5)
                        (ash (aref bytes (+ (* 3 index) 2)) -3))))
      (setf (aref result (* 2 index)) (logand word 255)
            (aref result (1+ (* 2 index))) (ash word -8)))))

(defun swap-rgb (image &optional (step (send image :byte-depth)))
  "Exchanges red and blue in the image itself."
  (let ((bytes (send image :entity)))
    (dotimes (index (/ (length bytes) step) image)
      (rotatef (aref bytes (* index step)) (aref bytes (+ (* index step) 2))))))

(defun rgb-to-hls (red green blue)
  "Hue, lightness and saturation, each from 0 to 255, as the bytes of an integer from the top."
  (multiple-value-bind (hue lightness saturation) (geo:rgb2hls red green blue)
    (+ (ash (floor (* hue (/ 255.0 360))) 16)
       (ash (/ (+ (max red green blue) (min red green blue)) 2) 8)
       (floor (+ (* 255 saturation) 1.0e-9)))))

(defmethod color-image
  (:init (width height &optional data (bits 24))
    (check-image-size width height)
    (setq pixel-bytes (/ bits 8) components (max 3 pixel-bytes))
    (send-super :init (* width pixel-bytes) height data bits))
  (:width () (/ dim1 pixel-bytes))
  (:byte-depth () pixel-bytes)
  (:pixel-list (x y)
    "The list of a pixel's components."
    (let ((start (pixel-start self x y)))
      (coerce (subseq entity start (+ start pixel-bytes)) cons)))
  (:pixel (x y)
    "The bytes of a pixel as one integer, such as #xRRGGBB."
    (reduce #'(lambda (high low) (+ (ash high 8) low)) (send self :pixel-list x y)))
  (:set-pixel (x y value)
    "Takes what :pixel or :pixel-list gives."
    (let ((start (pixel-start self x y)))
      (dotimes (part pixel-bytes value)
        (setf (aref entity (+ start part))
              (if (integerp value)
                  (logand (ash value (* 8 (- (1+ part) pixel-bytes))) 255)
                (elt value part))))))
  (:component (index)
    "A grey image of one byte of each pixel."
    (instance grayscale-image :init (send self :width) dim0
              (pick-bytes entity pixel-bytes (list index))))
  (:red () (send self :component 0))
  (:green () (send self :component 1))
  (:blue () (send self :component 2))
  (:monochromize (&optional ntsc)
    "A grey image of the means of red, green and blue. NTSC weighs them as the eye does."
    (let* ((bytes (send (send self :to24) :entity))
           (result (instance grayscale-image :init (send self :width) dim0))
           (grey (send result :entity)))
      (dotimes (index (length grey) result)
        (let ((red (aref bytes (* 3 index)))
              (green (aref bytes (+ (* 3 index) 1)))
              (blue (aref bytes (+ (* 3 index) 2))))
          (setf (aref grey index)
                (if ntsc
                    (/ (+ (* 299 red) (* 587 green) (* 114 blue)) 1000)
                  (/ (+ red green blue) 3)))))))
  (:hls ()
    "An image whose pixels hold hue, lightness and saturation."
    (let* ((source (send self :to24))
           (result (send source :duplicate)))
      (dotimes (y dim0 result)
        (dotimes (x (send self :width))
          (send result :set-pixel x y (apply #'rgb-to-hls (send source :pixel-list x y)))))))
  (:to24 () self)
  (:to32 () (send (instance color-image32 :init (send self :width) dim0) :from24 (send self :to24)))
  (:to16 ()
    (instance color-image16 :init (send self :width) dim0
              (color-24to16 (send (send self :to24) :entity) (send self :width) dim0))))

(defmethod color-image24
  (:from32 (source)
    (color-32to24 (send source :entity) (send self :width) dim0 entity)
    self))

(defmethod color-image32
  (:init (width height &optional data) (send-super :init width height data 32))
  (:from24 (source)
    (color-24to32 (send source :entity) (send self :width) dim0 entity)
    self)
  (:to32 () self)
  (:to24 () (send (instance color-image24 :init (send self :width) dim0) :from32 self))
  (:to8 () (send self :monochromize)))

(defmethod color-image16
  (:init (width height &optional data) (send-super :init width height data 16))
  (:pixel (x y)
    (let ((start (pixel-start self x y)))
      (+ (aref entity start) (ash (aref entity (1+ start)) 8))))
  (:set-pixel (x y word)
    (send-super :set-pixel x y (list (logand word 255) (logand (ash word -8) 255)))
    word)
  (:pixel-list (x y)
    (let ((word (send self :pixel x y)))
      (list (ash word -11) (logand (ash word -5) 63) (logand word 31))))
  (:component (index) (send (send self :to24) :component index))
  (:halve () (send (send (send self :to24) :halve) :to16))
  (:to16 () self)
  (:to24 ()
    (let ((result (instance color-image24 :init (send self :width) dim0)))
      (dotimes (y dim0 result)
        (dotimes (x (send self :width))
          (send result :set-pixel x y
                (mapcar #'(lambda (part most) (/ (* part 255) most))
                        (send self :pixel-list x y) '(31 63 31))))))))
