;;; The image classes. The expected values are worked out from the pixels below.

(use-package "IMAGE")

(defun bytes (&rest values) (coerce values string))
(defun grey () (instance grayscale-image :init 4 2 (bytes 10 20 30 40 50 60 71 255)))
(defun color () (instance color-image24 :init 2 2 (bytes 255 0 0 10 200 30 1 2 250 100 101 103)))
(defun contents (image)
  (list* (send image :width) (send image :height) (coerce (send image :entity) cons)))

(test "an image is an array with a row for each line"
  (check (list (aref (grey) 1 2) (aref (color) 1 2) (send (color) :size)) '(71 250 12))
  (check (contents (instance color-image32 :init 2 1)) '(2 1 0 0 0 0 0 0 0 0))
  (check (text-holds (prin1-to-string (color)) " 2x2>") t))

(test "pixels are read and set by x and y"
  (let ((grey (grey)) (color (color)))
    (check (list (send grey :pixel 2 1) (send color :pixel 1 0) (send color :pixel-list 1 0))
           '(71 #x0ac81e (10 200 30)))
    (send grey :set-pixel 1 1 7)
    (send color :set-pixel 0 1 #x070809)
    (check (contents grey) '(4 2 10 20 30 40 50 7 71 255))
    (check (contents color) '(2 2 255 0 0 10 200 30 7 8 9 100 101 103))
    (check (send color :pixel-hex-string 1 0) "0ac81e ")
    (check-error (send grey :pixel 4 0) value-error "4 x 2")))

(test "images are cut, patched, turned and scaled"
  (check (contents (send (grey) :subimage 1 0 2 2)) '(2 2 20 30 60 71))
  (check (contents (send (color) :subimage 1 0 1 2)) '(1 2 10 200 30 100 101 103))
  (check (contents (send (grey) :transpose)) '(2 4 10 50 20 60 30 71 40 255))
  (check (contents (send (grey) :halve)) '(2 1 35 99))
  (check (contents (send (color) :halve)) '(1 1 91 75 95))
  (check (contents (send (send (color) :double) :halve)) (contents (color)))
  (let ((color (color)))
    (send color :patch-in 1 1 (instance color-image24 :init 1 1 (bytes 7 8 9)))
    (check (send color :pixel-list 1 1) '(7 8 9))))

(test "grey values are measured and mapped"
  (check (mapcar #'(lambda (selector) (send (grey) selector))
                 '(:brightest-pixel :darkest-pixel :average-pixel :project-x :project-y))
         '(255 10 67.0 #i(60 80 101 295) #i(100 436)))
  (check (aref (send (grey) :histogram) 71) 1)
  (check (contents (send (grey) :amplify 2)) '(4 2 20 40 60 80 100 120 142 255))
  (check (contents (send (grey) :digitize 50)) '(4 2 0 0 0 0 0 255 255 255))
  (check (contents (send (grey) :compress-gray-scale 4)) '(4 2 0 0 0 0 0 0 1 3))
  (check (look-up2 #i(0 1) nil #i(2 0) #i(5 6 7)) #i(7 5)))

(test "colours are split and converted"
  (check (contents (send (color) :green)) '(2 2 0 200 2 101))
  (check (contents (send (color) :monochromize)) '(2 2 85 80 84 101))
  (check (contents (send (color) :to16)) '(2 2 0 248 67 14 31 0 44 99))
  (check (send (send (send (color) :to16) :to24) :pixel-list 0 0) '(255 0 0))
  (check (contents (send (send (color) :to32) :to24)) (contents (color)))
  (check (send (send (grey) :to24) :pixel-list 2 1) '(71 71 71))
  (check (send (swap-rgb (color)) :pixel-list 1 0) '(30 200 10))
  (check (send (send (color) :hls) :pixel-list 1 0) '(89 105 230)))
