;;; A mesh keeps its faces as arrays until they are asked for, and no program can tell.

(defun plate () (body- (make-cube 100 60 20) (make-cylinder 10 60 :pos #f(7 9 -30))))
(defun flat-plate () (read-mesh (write-mesh (plate) "plate.obj")))
(defun flat-p (solid) (and (geo::flat-shape-of solid) t))

(defun moved (solid)
  (send solid :locate (float-vector 5 6 7))
  (send solid :rotate 0.4 :x)
  (send solid :worldcoords)
  solid)

(defun answers (solid)
  (let ((probe (make-cube 4 4 4 :pos (float-vector 0 0 60))))
    (list (send solid :volume) (send solid :area) (send solid :centroid)
          (array-entity (send solid :inertia 1e-6))
          (send (send solid :box) :corners) (get solid :volume) (get solid :centroid)
          (car (body-distance solid probe)) (if (send solid :intersectp probe) 1 0)
          (position (send solid :insidep #f(40 6 7)) '(:inside :outside)))))

(test "measures, queries and changes of scale leave a mesh flat"
  (let ((mesh (moved (flat-plate))) (twin (moved (plate))))
    (check-near (answers mesh) (answers twin))
    (dolist (solid (list mesh twin))
      (send solid :magnify 2 :y)
      (send solid :translate-vertices #f(1 2 3)))
    (check-near (answers mesh) (answers twin))
    (check (list (class mesh) (flat-p mesh)) (list body t))))

(defmethod body (:count-edges () (length edges)))

(test "every way to a slot finds the faces, where the body is"
  (dolist (ask (list #'(lambda (mesh) (length (send mesh :edges)))
                     #'(lambda (mesh) (length (body-edges mesh)))
                     #'(lambda (mesh) (length (slot mesh body 'edges)))
                     #'(lambda (mesh) (length (cdr (assoc 'edges (send mesh :slots)))))
                     #'(lambda (mesh) (send mesh :count-edges))))
    (let ((mesh (moved (flat-plate))))
      (check (list (funcall ask mesh) (flat-p mesh) (body-convexp mesh)) '(48 nil nil))
      (check (eq (send (car (send mesh :faces)) :body) mesh) t)
      (check-near (answers mesh) (answers (moved (plate)))))))

(test "setting one slot keeps the others"
  (let ((mesh (flat-plate)))
    (setf (body-edges mesh) nil)
    (check (list (length (send mesh :faces)) (send mesh :edges)) '(18 nil))))

(test "copies, dumps and images of a flat body are flat, and independent"
  (let ((mesh (moved (flat-plate))))
    (with-open-file (out "plate.l" :direction :output) (dump-structure out mesh))
    (dolist (copy (list (copy-object mesh) (sys:deserialize (sys:serialize mesh))
                        (with-open-file (in "plate.l") (read in))))
      (check (flat-p copy) t)
      (check-near (answers copy) (answers mesh) 0.1)
      (check (list (length (send copy :faces)) (flat-p mesh)) '(18 t)))))

(test "a boolean with a flat body is flat, and has its history when its faces are made"
  (let* ((mesh (moved (flat-plate)))
         (notch (body+ (make-cube 10 10 200 :pos #f(-30 0 0)) (make-cone #f(-30 0 150) 1)))
         (drill (make-cylinder 4 200 :segments 5 :pos #f(35 -5 -100)))
         (result (body- (body- mesh notch) drill))
         (twin (body- (body- (moved (plate)) notch) drill)))
    (check (list (flat-p mesh) (flat-p result)) '(t t))
    (check-near (answers result) (answers twin))
    (check (length (send result :primitive-bodies)) 4)
    (check (mapcar #'(lambda (kind) (length (send result :get-face kind :side))) '(:cube :cylinder))
           '(4 5))
    (dolist (part (send result :faces))
      (check-near (send (send part :primitive-face) :plane-distance (send part :vertex 0)) 0))
    (check (flat-p mesh) t)))

(test "threads that ask at once get the same faces"
  (dotimes (round 10)
    (let* ((mesh (flat-plate))
           (found (mapcar #'sys:wait-thread
                          (mapcar #'(lambda (part) (sys:thread #'(lambda () (send mesh part))))
                                  '(:faces :vertices :faces)))))
      (check (eq (first found) (third found)) t)
      (check (and (memq (send (caar found) :vertex 0) (second found)) t) t))))

(defclass marked-face :super face)

(test "a program's own classes are used at once"
  (let ((mesh (let ((*face-class* marked-face)) (flat-plate))))
    (check (class (car (send mesh :faces))) marked-face)))

(test "arrays that do not fit are an error"
  (let ((mesh (flat-plate)))
    (setf (aref (geo::flat-shape-corners (geo::flat-shape-of mesh)) 3) 5000)
    (check-error (send mesh :volume) value-error "do not fit")))
