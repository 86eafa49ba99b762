(defun v (&rest numbers) (apply #'float-vector numbers))

(defun file-lines (name)
  (with-open-file (in name)
    (do ((line (read-line in nil nil) (read-line in nil nil))
         (lines nil (cons line lines)))
        ((null line) (reverse lines)))))

(defun picture (things &rest options)
  (file-lines (apply #'write-picture things "picture.svg" options)))

(defun hues (lines)
  "The strongest of :red, :green and :blue in each fill, without repeats."
  (let ((found nil))
    (dolist (line lines (reverse found))
      (when (text-holds line "<path fill=\"#")
        (let ((rgb (mapcar #'(lambda (at)
                               (read-from-string (format nil "#x~a" (subseq line at (+ at 2)))))
                           '(13 15 17))))
          (pushnew (nth (position (apply #'max rgb) rgb) '(:red :green :blue)) found))))))

(defun painted (body color) (setf (get body :color) color) body)

(test "a cube shows three faces and nine edges"
  (let ((lines (picture (make-cube 10 10 10))))
    (check (count-if #'(lambda (line) (text-holds line "<path fill=\"#")) lines) 3)
    (check (count-if #'(lambda (line) (and (find #\M line) (not (find #\z line)))) lines) 9)))

(test "the size follows the scene unless it is given"
  (let ((slab (make-cube 100 10 46)))
    (check (text-holds (car (picture slab :from '(0 -1 0) :size 216))
                       "width=\"216\" height=\"108\"") t)
    (check (text-holds (car (picture slab :from '(0 -1 0) :height 54)) "width=\"108\"") t)
    (check (text-holds (car (picture slab :width 300 :height 500)) "height=\"500\"") t)))

(test "a body inside another is not seen, and one that sticks out is"
  (let ((box (painted (make-cube 10 10 10) :blue)))
    (check (hues (picture (list box (painted (make-cube 5 5 5) :red)))) '(:blue))
    (check (length (hues (picture (list box (painted (make-cube 5 5 15) :red))))) 2)))

(test "the view direction decides what is in front"
  (let ((pair (list (painted (make-cube 1 10 10) "#ff0000")
                    (painted (make-cube 1 10 10 :pos (v -5 0 0)) (v 0 1 0)))))
    (check (hues (picture pair :from '(1 0 0))) '(:red))
    (check (hues (picture pair :from '(-1 0 0) :perspective t)) '(:green))))

(test "an open face is seen from both sides"
  (let ((sheet (painted (make-polygon (v 0 0 0) (v 1 0 0) (v 0 1 0)) :green)))
    (check (hues (picture sheet :from '(0 0 1))) '(:green))
    (check (hues (picture sheet :from '(0 0 -1))) '(:green))))

(defclass material :slots (diffuse))
(defmethod material (:diffuse () diffuse))
(defclass assembly :slots (parts))
(defmethod assembly (:bodies () parts))

(test "anything that answers :bodies is drawn, in the colours of its materials"
  (let ((part (make-cube 1 1 1)))
    (setf (get part :face-color) (make-instance material :diffuse (v 0.9 0.1 0.1 1)))
    (check (hues (picture (list (list (make-instance assembly :parts (list part)))))) '(:red))))

(test "a body is drawn where it has been moved to"
  (let ((moved (make-cube 1 2 3)) (fixed (make-cube 1 1 1)))
    (send moved :locate (v 5 0 0))
    (check (picture (list fixed moved)) (picture (list fixed (make-cube 1 2 3 :pos (v 5 0 0)))))))

(test "an empty scene is an empty picture"
  (check (hues (picture nil)) nil))

(test "bad input is named, and the old picture stays"
  (let ((before (picture (make-cube 1 1 1))))
    (check-error (picture (list (make-cube 1 1 1) 42)) type-error "42")
    (check-error (picture (make-cube 1 1 1) :from '(0 0 0)) error ":from")
    (check-error (picture (make-cube 1 1 1) :size -3) error ":size")
    (check-error (picture (painted (make-cube 1 1 1) :plaid)) error ":plaid")
    (check-error (picture (make-cube 1 1 1 :pos (v (/ 1.0 0.0) 0 0))) error "cannot draw")
    (check (file-lines "picture.svg") before)))
