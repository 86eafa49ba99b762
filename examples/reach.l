;;; Where can the sample robot put its hand without hitting a shelf or itself?
;;;
;;;     nereus --irteus reach.l [-- THREADS [TARGETS]]
;;;     mpirun -n 2 nereus --irteus --target=multipsi --transport=mpi reach.l [-- TARGETS]
;;;
;;; Solves inverse kinematics for many targets on all cores, or on all PEs, and draws the answer in
;;; reach.svg.

(require :irteus)
(#+:multipsi psi:everywhere #-:multipsi load "irteus/demo/sample-robot-model.l")

(defun make-board (size place)
  (let ((board (apply #'make-cube size)))
    (send board :locate place)
    (send board :set-color :burlywood)
    board))

(defun make-shelf ()
  (list (make-board '(200 560 16) #f(340 -150 640))
        (make-board '(200 560 16) #f(340 -150 900))
        (make-board '(200 16 908) #f(340 138 454))
        (make-board '(200 16 908) #f(340 -438 454))))

(defun make-robot ()
  (let ((robot (instance sample-robot :init)))
    (send robot :reset-pose)
    (send robot :fix-leg-to-coords (make-coords))
    robot))

(defun make-targets (count)
  "Points that fill a box in front of the robot evenly."
  (let (targets)
    (dotimes (i count (nreverse targets))
      (flet ((spread (step low high) (+ low (* (- high low) (mod (* i step) 1.0)))))
        (push (float-vector (spread 0.8191725 180 440) (spread 0.6710436 -420 120)
                            (spread 0.5497005 580 1100))
              targets)))))

(defun try-target (robot shelf target)
  "The joint angles that reach TARGET; or else :too-far or :collides."
  (send robot :reset-pose)
  (let ((arm (send robot :rarm :links)))
    (cond ((not (send robot :rarm :inverse-kinematics (make-coords :pos target)
                      :rotation-axis nil :warnp nil :dump-command nil))
           :too-far)
          ((or (collision-check-objects arm shelf)
               (collision-check-objects (last arm) (send robot :torso :links)))
           :collides)
          (t (copy-seq (send robot :angle-vector))))))

#-:multipsi
(defun try-targets (targets threads)
  "A vector with what try-target says of each. A robot is not safe to share, so each thread makes its
own, and takes the next target whenever it is free."
  (let ((answers (make-array (length targets)))
        (pending (coerce targets vector))
        (lock (sys:make-mutex-lock))
        (next -1))
    (flet ((work ()
             (let ((robot (make-robot))
                   (shelf (make-shelf))
                   i)
               (while (< (setq i (sys:mutex lock (incf next))) (length pending))
                 (setf (aref answers i) (try-target robot shelf (aref pending i)))))))
      (mapc #'sys:wait-thread
            (mapcar #'(lambda (unused) (sys:thread #'work)) (make-list threads))))
    answers))

#+:multipsi
(defun try-targets (targets pes)
  "The same, with the function's copy of the robot on each PE."
  (let ((robot (make-robot))
        (shelf (make-shelf))
        (try #'try-target))
    (coerce (psi:pmap #'(lambda (target) (funcall try robot shelf target)) targets) vector)))

(defun make-marker (target answer)
  (let ((marker (make-cube 9 9 9)))
    (send marker :locate target)
    (send marker :set-color (case answer (:too-far :gray) (:collides :red) (t :blue)))
    marker))

(defun main (&optional (threads (sys:processor-count)) (count 400))
  (let* ((targets (make-targets count))
         (timer (instance mtimer :init))
         (answers (try-targets targets threads))
         (robot (make-robot)))
    (format t "~d reached, ~d collide, ~d too far; ~0,3f s on ~d ~a~%"
            (count-if #'vectorp answers) (count :collides answers) (count :too-far answers)
            (send timer :stop) threads #+:multipsi "PEs" #-:multipsi "threads")
    (when (some #'vectorp answers)
      (send robot :angle-vector (find-if #'vectorp answers)))
    (write-picture (list robot (make-shelf) (map cons #'make-marker targets answers))
                   "reach.svg" :from '(7 -3 2))))

(defun count-argument (word)
  (let ((count (parse-integer word)))
    (if (> count 0) count (error "reach.l wants counts from 1 up, got ~a" word))))

(apply #'main #+:multipsi (psi:pe-count)
       (mapcar #'count-argument (cddr lisp::*eustop-argument*)))
