;;; Loading the library's files that stand on irteus's classes. Those are a program's classes, so the
;;; files are loaded as programs too, and an image holds them as it holds irteus.

(defvar *beside-irteus-lock* (sys:make-mutex-lock))

(defun load-beside-irteus (&rest paths)
  "Loads each file once. A property says which have been, since images keep that."
  (sys:mutex *beside-irteus-lock*
    (dolist (path paths)
      (unless (member path (get 'load-beside-irteus :loaded) :test #'string=)
        (let ((*package* *user-package*))
          (load-text (seal-file path) (embedded-text path)))
        (push path (get 'load-beside-irteus :loaded))))))
