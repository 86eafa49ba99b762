;;; Loading, and source files as editors save them.

(defun put-bytes (name &rest pieces)
  "Each piece is a string or a byte."
  (with-open-file (out name :direction :output)
    (dolist (piece pieces)
      (if (stringp piece) (princ piece out) (write-byte piece out)))))

(defun loaded (&rest pieces)
  (setq result :nothing)
  (apply #'put-bytes "source.l" pieces)
  (load "source.l")
  (if (stringp result) (coerce result cons) result))

(defun widened (text big-endian)
  (mapcan #'(lambda (byte) (if big-endian (list 0 byte) (list byte 0))) (coerce text cons)))

(test "marks, line ends and a #! line"
  (check (loaded #xef #xbb #xbf "#!/usr/bin/env nereus" 10 "(setq result 1)") 1)
  (check (loaded "; note" 13 10 12 9 "(setq result \"a" 13 10 "b\")" 13 10 26) '(97 10 98))
  (check (loaded "; note" 13 "(setq result 2)" 13) 2)
  (check (loaded "") :nothing))

(test "strings keep their bytes in Latin-1, EUC-JP and UTF-8"
  (check (loaded "(setq result \"" #xe9 "\\\"\")") '(#xe9 34))
  (check (loaded "(setq result \"" #xc9 #xbd "\")") '(#xc9 #xbd))
  (check (loaded "(setq result \"" #xe8 #xa1 #x81 "\\\"\")") '(#xe8 #xa1 #x81 34)))

(test "the second byte of a Shift-JIS character is no syntax"
  (check (loaded "(setq result \"" #x95 #x5c "\") ; " #x94 #x5c 10) '(#x95 #x5c))
  (check (loaded "(setq result (symbol-name '" #x83 #x7c #x83 #x61 "))") '(#x83 #x7c #x83 #x61))
  (check (loaded "#| " #x83 #x7c "# |# (setq result 4)") 4)
  (check (loaded "(setq result \"" #x95 #x5c #x5c "\")") '(#x95 #x5c)))

(test "UTF-16 becomes UTF-8"
  (check (apply #'loaded `(#xff #xfe ,@(widened "(setq result \"" nil) #xe9 0 ,@(widened "\")" nil)))
         '(#xc3 #xa9))
  (check (apply #'loaded (widened "(setq result 3)" t)) 3)
  (check-error (loaded #xff #xfe 40 0 0 #xd8 41 0) error "UTF-16"))

(test "an unclosed parenthesis is named by where it opened, after the forms before it have run"
  (check-error (loaded "(setq result 1)" 10 10 "(setq result" 10 "  (+ 1 1)" 10)
               error "opened on line 3 of")
  (check result 1))

(defun warning-of (&rest pieces)
  (with-output-to-string (*error-output*) (apply #'loaded pieces)))

(test "a file may end inside a comment or a definition, with a warning"
  (check (list (warning-of "(setq result 1)" 10 "#| (setq result 2)") result)
         (list (format nil "source.l:2: warning: the end of the file closes this unclosed #| comment~%")
               1))
  (check (substringp "source.l:1: warning" (warning-of "(defun cut-short (x) (list x (+ x 1")) t)
  (check (cut-short 1) '(1 2)))

(test "a name after #f is an empty vector, with a warning"
  (check (substringp "1: warning" (warning-of "(setq result (list #FF00))")) t)
  (check result '(#f())))

(test "nothing runs of a form that is cut short"
  (dolist (text '("(setq result 2 #| more" "(defvar cut (setq result 2" "(defun f () #.(setq result 2"
                  "(progn (defun f ()) (setq result 2)" "(defun f () \"text"))
    (check-error (loaded text) error "unclosed")
    (check result :nothing)))

(test "machine code that is cut short is refused"
  (check-error (loaded 127 "ELF" (make-string 36) 255 255 (make-string 30)) io-error "cut short"))

(test "what EusLisp has compiled gives way to its source"
  (put-bytes "old-arm.so" 127 "ELF" (make-string 60) "___old_arm")
  (check-error (load "old-arm") io-error "compiled for EusLisp")
  (put-bytes "old-arm.l" "(setq result :source)")
  (check (substringp "old-arm.l is loaded instead"
                     (with-output-to-string (*error-output*) (load "old-arm")))
         t)
  (check result :source))

(test "load-library loads the modules that it names"
  (unix:mkdir "kit" #o755)
  (put-bytes "kit/wheel.l" "(setq result (list :wheel))")
  (put-bytes "kit/axle.l" "(push :axle result)")
  (load-library "kit/libkit" '("wheel" "___axle"))
  (check result '(:axle :wheel)))

(test "only a library under *eusdir* may leave its last list open"
  (put-bytes "open.l" "(setq result (list 1 2")
  (let ((*eusdir* (format nil "~a/" (unix:getwd))))
    (load (format nil "~aopen.l" *eusdir*)))
  (check result '(1 2))
  (check-error (load "open.l") error "unclosed"))

(test "a file beside the one being loaded comes first"
  (unix:mkdir "inner" #o755)
  (put-bytes "part.l" "(setq result :outer)")
  (put-bytes "inner/part.l" "(setq result :inner)")
  (put-bytes "inner/main.l" "(load \"part\")")
  (load "inner/main")
  (check result :inner))

(test "modules that require each other load once"
  (setq order nil)
  (put-bytes "hen.l" "(require :egg) (push :hen order)")
  (put-bytes "egg.l" "(require :hen) (push :egg order)")
  (check (list (require :hen) (require "hen") order) '(:hen nil (:hen :egg))))

(test "a module that fails can be required again"
  (put-bytes "shaky.l" "(car 5)")
  (check-error (require :shaky) type-error)
  (put-bytes "shaky.l" "(setq result :mended)")
  (require :shaky)
  (check result :mended))

(test "built-in modules need no EusLisp"
  (let* ((*eusdir* "/absent/") (*load-path* nil))
    (dolist (name '("lib/llib/base64.l" "base64" "/absent/lib/llib/base64.l"))
      (check (load name) t))
    (check (funcall (find-symbol "BASE64ENCODE" "LISP") "abc") "YWJj")
    (check-error (load "lib/core.l") io-error "cannot find")))

(test "the library is read the same under any readtable"
  (let ((*readtable* (copy-readtable)) (*read-base* 16))
    (set-macro-character #\- #'(lambda (in char) :dash))
    (check (timed-file-name "a" "b" #(1 2 13)) "a130201.b")))

(test "require goes through load as the program has defined it"
  (let ((plain (symbol-function 'load)) (seen nil))
    (setf (symbol-function 'load) #'(lambda (&rest arguments) (setq seen arguments)))
    (unwind-protect (require :far "shelf://far.l" :verbose nil)
      (setf (symbol-function 'load) plain))
    (check seen '("shelf://far.l" :verbose nil))))
