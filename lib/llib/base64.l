;;; Base64, as in RFC 4648, in lines of 76 characters.

(in-package "LISP")

(export '(base64encode base64decode bin2base64 base64tobin))

(defconstant base64-digits "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/")

(defun bin2base64 (digit)
  "The character for a number from 0 to 63."
  (char base64-digits digit))

(defun base64tobin (character)
  "The number that a character stands for."
  (or (position character base64-digits)
      (error value-error "base64tobin: ~s is the code of no digit" character)))

(defun base64encode (bytes)
  "The base64 text of a string, with a newline after every 76 characters."
  (let* ((size (length bytes))
         (text (make-string (+ (* 4 (/ (+ size 2) 3)) (/ (+ size 2) 57))))
         (end 0))
    (flet ((put (character)
             (setf (char text end) character)
             (incf end)))
      (do ((start 0 (+ start 3)))
          ((>= start size) text)
        (let ((present (min 3 (- size start))) (group 0))
          (dotimes (i 3)
            (setq group (+ (ash group 8) (if (< i present) (char bytes (+ start i)) 0))))
          (dotimes (i 4)
            (put (if (<= i present)
                     (char base64-digits (logand (ash group (* 6 (- i 3))) 63))
                   #\=))))
        (when (= (mod start 57) 54)
          (put #\newline))))))

(defun base64decode (text)
  "The string that base64 text stands for. Blanks and line ends are passed over."
  (let ((bytes (make-string (length text))) (end 0) (pending 0) (bits 0) padded)
    (dotimes (i (length text))
      (let* ((character (char text i))
             (digit (position character base64-digits)))
        (cond ((memq character '(32 9 10 13)))
              ((and (= character #\=) (or padded (memq bits '(2 4)))) (setq padded t))
              ((or padded (null digit))
               (error value-error "base64decode: ~s does not belong at position ~d"
                      (subseq text i (1+ i)) i))
              (t (setq pending (logand (+ (ash pending 6) digit) #xffff))
                 (when (>= (incf bits 6) 8)
                   (setf (char bytes end) (logand (ash pending (- (decf bits 8))) 255))
                   (incf end))))))
    (when (= bits 6)
      (error value-error "base64decode: the text ends in the middle of a byte"))
    (subseq bytes 0 end)))

;; EusLisp defines these in USER, so a program may have mentioned them there before this load.
(dolist (name '(base64encode base64decode bin2base64 base64tobin))
  (let ((own (intern (symbol-name name) "USER")))
    (unless (fboundp own)
      (setf (symbol-function own) (symbol-function name)))))

(provide :base64)
