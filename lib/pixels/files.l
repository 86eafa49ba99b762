;;; Images to and from PNG, JPEG and PNM files.

(in-package "IMAGE")

(lisp::load-module "pixels")
(lisp::load-embedded "lib/pixels/colors.l")

(defun image-of-pixels (pixels)
  "PIXELS is a list of the width, the height, the bytes of a pixel and the string of them all."
  (instance (if (eq (third pixels) 1) grayscale-image color-image24) :init
            (first pixels) (second pixels) (fourth pixels)))

(defun pixels-of-image (image)
  "The converse of image-of-pixels."
  (unless (derivedp image image-2d)
    (error type-error "an image is wanted, got ~s" image))
  (let ((plain (cond ((derivedp image color-image) (send image :to24))
                     ((derivedp image bitmap-image)
                      (send image :map #'- (instance grayscale-image :init (send image :width)
                                                     (send image :height))))
                     (t image))))
    (list (send plain :width) (send plain :height) (send plain :byte-depth) (send plain :entity))))

(defun read-image-file (file)
  "The image in a PNG, JPEG or PNM file: a grayscale-image or a color-image24, whose :name is FILE.
If there is no such file, it warns and gives nil."
  (cond ((probe-file file)
         (let ((image (image-of-pixels (read-pixels (namestring file)))))
           (send image :name file)
           image))
        (t (warn ";; there is no image file ~a~%" file)
           nil)))

(defun read-png-file (file) "As read-image-file." (and (probe-file file) (read-image-file file)))
(defun read-jpeg-file (file) "As read-image-file." (read-image-file file))
(defun read-pnm-file (file &rest buffers) "As read-image-file." (read-image-file file))

(defun with-clear-color (pixels color)
  "PIXELS with a fourth byte, which makes those of COLOR transparent."
  (let* ((step (third pixels))
         (bytes (pick-bytes (fourth pixels) step (if (eq step 1) '(0 0 0 nil) '(0 1 2 nil))))
         (clear (map string #'(lambda (part) (round (* 255 part))) (geo::color-rgb color))))
    (do ((start 0 (+ start 4))) ((>= start (length bytes)))
      (when (mismatch clear bytes :start2 start :end2 (+ start 3))
        (setf (aref bytes (+ start 3)) 255)))
    (list (first pixels) (second pixels) 4 bytes)))

(defun write-png-file (file image &optional background)
  "Writes a PNG file, in which pixels of the colour BACKGROUND are transparent."
  (let ((pixels (pixels-of-image image)))
    (write-pixels (namestring file) (if background (with-clear-color pixels background) pixels) :png)
    t))

(defun write-jpeg-file (file image &optional (quality 90))
  "Writes a JPEG file. QUALITY is from 1 to 100."
  (write-pixels (namestring file) (pixels-of-image image) :jpeg quality)
  (pathname file))

(defun write-pnm-file (file image)
  "Writes a binary PGM or PPM file, and gives the number of the pixels' bytes."
  (let ((pixels (pixels-of-image image)))
    (write-pixels (namestring file) pixels :pnm)
    (length (fourth pixels))))

(defun write-image-file (file image &optional background)
  "Writes PNG or JPEG if the suffix of FILE says so, and otherwise PNM. See write-png-file."
  (let ((suffix (string-downcase (or (pathname-type file) ""))))
    (cond ((string= suffix "png") (write-png-file file image background))
          ((member suffix '("jpg" "jpeg") :test #'string=) (write-jpeg-file file image))
          (t (write-pnm-file file image)))))

(defun write-pnm (stream image)
  "Writes an image to a stream, as write-pnm-file does."
  (let ((pixels (pixels-of-image image)))
    (princ (encode-pixels pixels :pnm) stream)
    (length (fourth pixels))))

(defun write-pgm (stream image &optional depth)
  "As write-pnm, in grey."
  (write-pnm stream (send image :monochromize)))

(defun write-ppm (stream image &optional depth)
  "As write-pnm, in colour."
  (write-pnm stream (send image :to24)))

(defun read-pnm (stream &rest buffers)
  "The image that the rest of a stream holds."
  (image-of-pixels
   (decode-pixels (with-output-to-string (bytes)
                    (do ((byte (read-char stream nil nil) (read-char stream nil nil))) ((null byte))
                      (write-byte byte bytes)))
                  "the stream")))

(defun jpeg-compress (image &optional (quality 90))
  "The string that a JPEG file of the image would hold."
  (encode-pixels (pixels-of-image image) :jpeg quality))

(defun jpeg-decompress (bytes &rest buffer)
  "The image of which a string holds a JPEG, PNG or PNM file."
  (image-of-pixels (decode-pixels bytes "the string")))

(defun png-read-image (file) (read-pixels (namestring file)))

(defun png-write-image (file width height byte-depth bytes &optional background)
  (let ((pixels (list width height byte-depth bytes)))
    (write-pixels (namestring file) (if background (with-clear-color pixels background) pixels) :png)
    t))

(defun read-raw-image (file &optional (width 256) (height width))
  (subseq (lisp::read-binary-file (namestring file)) 0 (* width height)))

(defun write-raw-image (file bytes)
  (with-open-file (out file :direction :output)
    (princ bytes out))
  t)

;;; Saved images and dumps may hold textures of this class, which have a file's name and no pixels.
(defclass image-file :super propertied-object)

(defmethod image-file
  (:nomethod (selector &rest arguments)
    (unless (get self :image)
      (putprop self (image-of-pixels (read-pixels (get self :name))) :image))
    (send* (get self :image) selector arguments)))
