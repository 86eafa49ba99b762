;;; The line that a long pmap keeps up at a terminal. Times are in microseconds.

(in-package "PSI")

(defconstant *progress-delay* 1000000)
(defconstant *progress-period* 200000)
(defvar *terminal* *error-output* "Standard error, whatever a program binds.")

(defclass progress :slots (total began due shown))

(defmethod progress
  (:init (count)
    (setq total count began (clock) due (if (and (script-p) (watched-p)) (+ began *progress-delay*)))
    self)
  (:write (text)
    (format *terminal* "~c~a~c[K" #\return text 27)
    (finish-output *terminal*))
  (:note (done)
    (let ((now (clock)))
      (when (and due (>= now due) (< 0 done total))
        (setq due (+ now *progress-period*) shown t)
        (send self :write (format nil "pmap: ~d of ~d items, about ~d s left" done total
                                  (ceiling (* (/ (- now began) 1e6 done) (- total done))))))))
  (:erase ()
    (when shown (send self :write ""))))
