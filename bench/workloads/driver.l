;;; Times (work) on some threads, each of which does the whole of it. Runs on EusLisp too.

(defun driver-clock ()
  (let ((now (unix:gettimeofday))) (+ (* 1000000 (car now)) (cadr now))))

(defun driver-pauses ()
  #+:nereus (round (* 1e6 (sys::gc-stats :pause-time)))
  #-:nereus 0)

(defun driver-work (threads)
  (if (= threads 1)
      (list (work))
    (let (started)
      (dotimes (i threads) (push (sys:thread 'work) started))
      (mapcar 'sys:wait-thread started))))

(defun drive (file threads)
  "Prints the microseconds in all and in the collector's pauses, and each thread's value."
  (load file)
  (when (> threads 1) (sys:make-thread threads))
  (let* ((paused (driver-pauses))
         (start (driver-clock))
         (results (driver-work threads))
         (elapsed (- (driver-clock) start)))
    (format t "~%@@ ~d ~d" elapsed (- (driver-pauses) paused))
    (dolist (result results) (format t " ~s" result))
    (terpri)))
