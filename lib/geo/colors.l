;;; Colours.

(in-package "GEOMETRY")

(defparameter *named-colors*
  '((:black . #x000000) (:red . #xd64541) (:green . #x4caf6e) (:yellow . #xf2cf4a)
    (:blue . #x4a7fd0) (:magenta . #xc653b8) (:cyan . #x4cc2d0) (:white . #xffffff)
    (:gray . #x9a9fa6) (:orange . #xf08c2e) (:brown . #x96623c) (:purple . #x8460c0)
    (:pink . #xf2a2b8) (:navy . #x2c4478) (:gold . #xd9a826) (:silver . #xc8ccd2)
    (:grey . #x9a9fa6) (:lightgray . #xd8dadd) (:darkgray . #x55595f))
  "The first sixteen are also the colours of the integers, in this order.")

(defun unpack-color (packed)
  (scale (/ 1.0 255)
         (float-vector (ash packed -16) (logand (ash packed -8) 255) (logand packed 255))))

(defun hex-color-p (text)
  (and (eq (length text) 7)
       (eq (char text 0) #\#)
       (every #'(lambda (digit) (find digit "0123456789abcdefABCDEF")) (subseq text 1))))

(defun color-rgb (color)
  "The float-vector of red, green and blue, from 0 to 1, of a colour in any of its forms."
  (when (and *color-of-name* (symbolp color))
    (setq color (or (funcall *color-of-name* color) color)))
  (let ((named (and (or (symbolp color) (stringp color))
                    (find-if #'(lambda (entry) (string-equal (string (car entry)) (string color)))
                             *named-colors*))))
    (cond (named (unpack-color (cdr named)))
          ((and (integerp color) (<= 0 color 15)) (unpack-color (cdr (nth color *named-colors*))))
          ((and (integerp color) (<= 0 color #xffffff)) (unpack-color color))
          ((and (stringp color) (hex-color-p color))
           (unpack-color (read-from-string (format nil "#x~a" (subseq color 1)))))
          ((and (or (consp color) (and (vectorp color) (not (stringp color))))
                (<= 3 (length color) 4)
                (every #'(lambda (part) (and (numberp part) (= part part) (<= 0 part 255))) color))
           (let ((parts (float-vector (elt color 0) (elt color 1) (elt color 2))))
             (if (v< parts (float-vector 1 1 1)) parts (scale (/ 1.0 255) parts))))
          ((answers-p color :diffuse) (color-rgb (vmin (float-vector 1 1 1)
                                                       (subseq (send color :diffuse) 0 3))))
          (t (error value-error
                    "a colour is a name such as :red, \"#rrggbb\" or three numbers, got ~s"
                    color)))))

(defun pack-color (rgb)
  (reduce #'(lambda (packed part) (+ (* 256 packed) (round (* 255 part)))) rgb :initial-value 0))

(defun color-hex (rgb)
  (format nil "#~6,6x" (pack-color rgb)))

(defun hls2rgb (hue lightness saturation &optional (range 255))
  "The list of red, green and blue, from 0 to RANGE, for a hue in degrees and two fractions."
  (let ((swing (* saturation (min lightness (- 1 lightness)))))
    (mapcar #'(lambda (peak)
                (let* ((turns (/ (- hue peak) 360.0))
                       (away (* 360 (abs (- turns (round turns))))))
                  (round (* range (+ lightness (* swing (max -1 (min 1 (/ (- 90 away) 30)))))))))
            '(0 120 240))))

(defun rgb2hls (red green blue &optional (range 255))
  "The list of hue, lightness and saturation for three intensities from 0 to RANGE."
  (let* ((most (max red green blue))
         (least (min red green blue))
         (spread (float (- most least)))
         (lightness (/ (+ most least) 2.0 range)))
    (if (= spread 0.0)
        (list 0.0 lightness 0.0)
        (let ((hue (* 60 (cond ((= most red) (/ (- green blue) spread))
                               ((= most green) (+ 2 (/ (- blue red) spread)))
                               (t (+ 4 (/ (- red green) spread)))))))
          (list (if (< hue 0) (+ hue 360) hue)
                lightness
                (/ spread 2 range (min lightness (- 1 lightness))))))))
