;;; Pages in files: one scene, or many with a timeline.

(in-package "GEOMETRY")

(lisp::load-module "viewer")
(lisp::load-embedded "lib/viewer/surface.l")

(defun write-page (file scenes &optional (rate 25))
  (write-scenes-page (lisp::expand-home (namestring file)) scenes rate))

(defun call-with-recording (function file &key (rate 25))
  (unless (and (numberp rate) (<= 1 rate 1000))
    (error value-error "with-recording wants a :rate from 1 to 1000, got ~s" rate))
  (let ((*recording* (list nil))
        (name (namestring file))
        (finished nil))
    (unwind-protect (prog1 (funcall function) (setq finished t))
      (cond ((cdr *recording*) (write-page name (reverse (cdr *recording*)) (round rate)))
            (finished (warn ";; with-recording has not written ~a: no frame was drawn~%" name))))))

(defmacro with-recording (file-and-options &rest body)
  "(with-recording (file :rate 25) ...) evaluates the body, and writes the frames that it draws as
one HTML file with a timeline. They are written also if the body fails or is interrupted."
  `(call-with-recording #'(lambda () ,@body) ,@file-and-options))
