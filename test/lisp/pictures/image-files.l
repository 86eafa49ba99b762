;;; PNG, JPEG and PNM files. test/command/test_pixels.py checks PNG against another decoder.

(use-package "IMAGE")

(defun bytes (&rest values) (coerce values string))
(defun contents (image)
  (list* (send image :width) (send image :height) (coerce (send image :entity) cons)))

(defun ramp (class width height)
  (let ((image (instance class :init width height)))
    (dotimes (y height image)
      (dotimes (index (* width (send image :byte-depth)))
        (setf (aref image y index) (+ index (* 2 y)))))))

(defun put-file (name &rest parts)
  (with-open-file (out name :direction :output)
    (dolist (part parts name) (princ part out))))

(defun cut-copy (name)
  (let ((whole (lisp::read-binary-file name)))
    (put-file (format nil "cut-~a" name) (subseq whole 0 (- (length whole) 40)))))

(test "PNG and PNM keep every pixel, in grey and in colour"
  (dolist (class (list grayscale-image color-image24))
    (dolist (name '("a.png" "a.pnm"))
      (write-image-file name (ramp class 5 3))
      (let ((back (read-image-file name)))
        (check (list (class back) (send back :name) (contents back))
               (list class name (contents (ramp class 5 3))))))))

(test "JPEG keeps a smooth image nearly"
  (dolist (class (list grayscale-image color-image24))
    (write-image-file "a.JPG" (ramp class 40 24))
    (check (subseq (lisp::read-binary-file "a.JPG") 0 2) (bytes #xff #xd8))
    (check-near (contents (read-image-file "a.JPG")) (contents (ramp class 40 24)) 4)
    (check-near (contents (jpeg-decompress (jpeg-compress (ramp class 40 24))))
                (contents (ramp class 40 24)) 4)))

(test "all six kinds of PNM are read"
  (flet ((read-as (&rest parts) (contents (read-image-file (apply #'put-file "a.pnm" parts)))))
    (check (read-as (format nil "P1 # a comment~%3 1 101")) '(3 1 0 255 0))
    (check (read-as "P2 2 1 15 0 15") '(2 1 0 255))
    (check (read-as "P3 1 1 255 1 2 3") '(1 1 1 2 3))
    (check (read-as "P4 2 2 " (bytes #x80 #x40)) '(2 2 0 255 255 0))
    (check (read-as "P5 2 1 65535 " (bytes 255 255 128 0)) '(2 1 255 128))
    (check (read-as "P6 1 1 255 " (bytes 32 10 35)) '(1 1 32 10 35))))

(test "PNM goes through streams"
  (with-open-file (out "a.ppm" :direction :output) (write-ppm out (ramp grayscale-image 2 1)))
  (check (contents (with-open-file (in "a.ppm") (read-pnm in))) '(2 1 0 0 0 1 1 1)))

(test "a damaged or huge file is refused with its name and the cause"
  (dolist (name '("b.png" "b.jpg" "b.ppm"))
    (write-image-file name (ramp color-image24 60 30))
    (check-error (read-image-file (cut-copy name)) io-error (format nil "cut-~a: the " name)))
  (check-error (read-image-file (put-file "c.png" "text")) io-error "no PNG, JPEG or PNM")
  (check-error (read-image-file (put-file "c.png")) io-error "empty")
  (check-error (read-image-file (put-file "c.pgm" "P5 60000 60000 255 ")) io-error "60000 x 60000")
  (check-error (read-image-file (put-file "c.pgm" "P5 99999999999 1 255 ")) io-error "header")
  (check-error (read-image-file (put-file "c.pgm" "P2 1 1 9 10 ")) io-error "row 1"))

(test "a failed write leaves the old file"
  (write-image-file "d.png" (ramp color-image24 2 2))
  (check-error (write-image-file "d.png" (instance color-image24 :init 9 9 "short")) error "243 bytes")
  (check-error (write-image-file "no/d.png" (ramp color-image24 2 2)) io-error "no/d.png")
  (check (contents (read-image-file "d.png")) (contents (ramp color-image24 2 2))))
