;;; The measurements that suite.py asks for. Times are in microseconds.

(defvar *world* nil)
(defvar *paths* (make-array 1000))

(defun control-step (cycle)
  (let (path)
    (dotimes (i 50) (push (scale 0.5 (float-vector i cycle 1)) path))
    (setf (aref *paths* (mod cycle 1000)) path)))

(defun pauses ()
  "How many there have been, and their microseconds in all. EusLisp does not say."
  #+:nereus (list (sys::gc-stats :pauses) (round (* 1e6 (sys::gc-stats :pause-time))))
  #-:nereus (list 0 0))

(defun control-loop (depth trees cycles)
  "Beside TREES trees of DEPTH: the worst cycle, the collections, the time for all, the longest
pause since the start, and the pauses."
  (dotimes (i trees) (push (tree depth) *world*))
  (let* ((before (car (sys:gctime)))
         (paused (pauses))
         (start (micros))
         (worst (worst-cycle cycles #'control-step)))
    (apply #'result worst (- (car (sys:gctime)) before) (- (micros) start)
           #+:nereus (round (* 1e6 (sys::gc-stats :longest-pause))) #-:nereus 0
           (mapcar #'- (pauses) paused))))

(defun jitter (duration)
  "The longest gap that a loop sees while it only reads the clock, with no live data."
  (let* ((last (micros)) (end (+ last duration)) (worst 0))
    (while (< last end)
      (let ((now (micros)))
        (setq worst (max worst (- now last)) last now)))
    (result worst)))

(defun collection-times (depth)
  "The best times of a full and of a new-area collection, each after the same fresh allocation."
  (setq *world* (tree depth))
  (sys:gc)
  (flet ((best (mode)
           (let (times)
             (dotimes (round 7 (apply #'min times))
               (dotimes (cycle 500) (control-step cycle))
               (push (time-of #'(lambda () (sys:gc mode))) times)))))
    (result (best :full) (best :advance))))

(defun stores (count)
  "The best time of a loop that does nothing but store references into an old vector."
  (let ((vector (make-array 100)) (item (list 1)) times)
    (sys:gc)
    (dotimes (round 7 (result (apply #'min times)))
      (push (time-of #'(lambda () (dotimes (i count) (dotimes (j 100) (setf (svref vector j) item)))))
            times))))

(defun compute (count)
  "The best time of sorting, which allocates little and stores much, as an ordinary program."
  (let ((items (let (items) (dotimes (i count items) (push (list (mod (* i 7919) 10007)) items))))
        times)
    (sys:gc)
    (dotimes (round 7 (result (apply #'min times)))
      (push (time-of #'(lambda () (sort (copy-list items) #'(lambda (a b) (< (car a) (car b))))))
            times))))
