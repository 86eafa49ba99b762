;;; Primitives that run long or wait for ever let collections pass, and can be stopped.

(require :regexp)

(defmacro check-stoppable (form)
  "FORM calls a primitive directly, so that no safepoint but its own comes before its end."
  `(check (outcome-of-stopping #'(lambda (started) (sys:sema-post started) ,form :finished))
          (progn ',form :stopped)))

(defun outcome-of-stopping (function)
  (let* ((started (sys:make-semaphore)) (task (sys:thread function started)))
    (sys:sema-wait started)
    (unix:usleep 20000)
    (sys:gc)
    (sys:stop-thread task)
    (handler-case (sys:wait-thread task) (interrupt () :stopped))))

(defun noise (size)
  (let* ((matrix (make-matrix size size)) (elements (array-entity matrix)))
    (dotimes (i (length elements) matrix) (setf (aref elements i) (random 1.0)))))

(unix:mknod "fifo" #o10600)

(test "opening a FIFO"
  (check-stoppable (open "fifo"))
  (check-stoppable (open "fifo" :direction :output))
  (check-stoppable (unix::open-descriptor "fifo" 0)))

(test "a FIFO opens as soon as its other end does, before anything is written"
  (let* ((task (sys:thread #'open "fifo" :direction :output))
         (in (open "fifo"))
         (out (sys:wait-thread task)))
    (print 'hello out)
    (close out)
    (check (list (read in) (read in nil :end)) '(hello :end))
    (close in)))

(test "locks on files"
  (let ((holder (open "locked" :direction :io)) (rival (open "locked" :direction :io))
        (write-lock (make-string 32)) (lock-and-wait 38))
    (unix:flock holder 2)
    (check-stoppable (unix:flock rival 2))
    (sys:poke 1 write-lock 0 :short)
    (check (unix:fcntl holder lock-and-wait write-lock) 0)
    (check-stoppable (unix:fcntl rival lock-and-wait write-lock))))

(test "trees that share their branches"
  (let ((tree (list nil)) (twin (list nil)))
    (dotimes (i 50) (setq tree (list tree tree) twin (list twin twin)))
    (check-stoppable (flatten tree))
    (check-stoppable (nsubst 1 2 tree))
    (check-stoppable (equal tree twin))))

(test "regular expressions"
  (let ((text (fill (make-string 10000000) 97)))
    (check-stoppable (lisp::regexp-spans "(a?){1000}b" text 0 nil))))

(test "matrices"
  (let ((matrix (noise 1000)) (wide (make-matrix 3000 3000)))
    (check-stoppable (m* wide wide))
    (check-stoppable (pseudo-inverse matrix))
    (dotimes (i 3000) (setf (aref wide i i) 1.0))
    (check-stoppable (lu-decompose wide))))

(test "a hull"
  (let (points)
    (dotimes (i 100000)
      (push (normalize-vector (float-vector (- (random 2.0) 1) (- (random 2.0) 1) (- (random 2.0) 1)))
            points))
    (check-stoppable (geo::hull-faces 'hull points))))

(test "bignums"
  (let ((threes (expt 3 10000000)) (sevens (expt 7 6000000)))
    (check-stoppable (gcd threes sevens))
    (check-stoppable (prin1-to-string (ash threes 40000000)))))
