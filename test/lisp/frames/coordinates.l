(defun v (&rest numbers) (apply #'float-vector numbers))
(defun world (coords) (send (send coords :worldcoords) :4x4))
(defun motion () (make-coords :pos (v 1 2 3) :rpy '(0.5 -0.3 0.9)))
(defun reference () (make-coords :pos (v -5 7 2) :rpy '(2.0 0.4 -1.1)))

(defun hanging (&optional (kind cascaded-coords))
  (instance kind :init :pos (v 10 20 30) :rpy '(1.0 0.2 0.3)
            :parent (make-cascoords :pos (v 100 200 300) :rpy '(-0.7 1.2 0.1))))

(defun frame-matrix (coords wrt)
  (case wrt
    (:local (world coords))
    (:parent (world (send coords :parent)))
    (:world (unit-matrix 4))
    (t (world wrt))))

(test "moves agree with homogeneous matrices for every reference"
  (dolist (wrt (list :local :parent :world (reference) (hanging)))
    (let ((frame (frame-matrix (hanging) wrt))
          (start (world (hanging))))
      (flet ((moved (by) (m** frame (world by) (inverse-matrix frame) start)))
        (check-near (world (send (hanging) :transform (motion) wrt)) (moved (motion)))
        (check-near (world (send (hanging) :translate (v 1 2 3) wrt))
                    (moved (make-coords :pos (v 1 2 3))))
        (check-near (send (send (hanging) :rotate 0.4 :y wrt) :worldrot)
                    (send (make-coords :4x4 (moved (make-coords :angle 0.4 :axis :y))) :rot)))
      (check-near (world (send (hanging) :move-to (motion) wrt)) (m* frame (world (motion))))
      (check-near (world (send (send (hanging) :locate (v 1 2 3) wrt)
                               :orient (send (motion) :rot) nil wrt))
                  (m* frame (world (motion))))
      (check-near (world (send (hanging) :transform
                               (send (hanging) :transformation (motion) wrt) wrt))
                  (world (motion))))))

(test "coordinates can be their own motion"
  (let ((coords (motion)))
    (check-near (world (send coords :transform coords)) (m* (world (motion)) (world (motion))))))

(test "coordinates cascade in the plane"
  (let* ((top (make-cascoords :dimension 2))
         (child (make-cascoords :dimension 2 :pos (v 10 0) :parent top)))
    (send top :rotate pi/2)
    (check-near (send child :worldpos) (v 0 10))
    (check-near (send child :inverse-transform-vector (v 0 13)) (v 3 0))))

(defclass listener :super cascaded-coords :slots (heard))
(defmethod listener
  (:newcoords (&rest arguments) (push :newcoords heard) (send-super* :newcoords arguments))
  (:changed () (push :changed heard) (send-super :changed))
  (:update () (push :update heard))
  (:heard () (prog1 (reverse heard) (setq heard nil))))

(test "a subclass hears of moves at once, and of its world pose when that is asked for"
  (let ((child (hanging listener)))
    (send child :worldcoords)
    (send child :heard)
    (send child :rotate 1 :x)
    (check (send child :heard) '(:newcoords :changed))
    (send child :rotate 1 (v 1 1 0) :world)
    (check (send child :heard) '(:newcoords :changed))
    (send child :worldpos)
    (send child :worldpos)
    (check (send child :heard) '(:update))
    (dotimes (i 3) (send (send child :parent) :translate (v 1 0 0)))
    (check (send child :heard) '(:changed))))

(test "coordinates cannot hang below themselves"
  (let* ((child (hanging)) (before (world child)))
    (check-error (send child :assoc (send child :parent)) error "below itself")
    (check-error (send child :assoc child) error "below itself")
    (check-error (send child :assoc (make-coords)) type-error "cascaded-coords")
    (check-near (world child) before)))

(test "a bad move is an error and moves nothing"
  (let ((coords (hanging)))
    (check-error (send coords :translate (v 1 2 3) "world") type-error "a reference is")
    (check-error (send coords :rotate 1 (v 0 0 0)) error "zero")
    (check-error (send coords :rotate 1 :w) type-error "an axis")
    (check-error (send coords :locate (v 1 2) :parent) error "length")
    (check-near (world coords) (world (hanging)))))

(test "nearness of coordinates"
  (check-near (coordinates-distance (make-coords) (make-coords :pos (v 3 4 0) :angle 0.5 :axis :x))
              '(5.0 0.5))
  (check (eps-coords= (motion) (send (motion) :rotate 0.004 :x)) t)
  (check (eps-coords= (motion) (send (motion) :rotate 0.006 :x)) nil))

(test "coordinates print their name and pose"
  (let ((text (format nil "~s" (make-coords :name "tip" :pos (v 1.23456 0 -20) :rpy '(0.5 0 0)))))
    (check (subseq text (position #\t text :start 14)) "tip  1.235 0.0 -20.0 / 0.5 0.0 0.0>")))
