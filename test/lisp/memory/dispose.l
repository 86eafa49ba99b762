;;; Objects that ask to be sent :dispose.

(defclass lease :slots (number partner))
(defmethod lease
  (:init (n) (setq number (list n)) (sys::dispose-hook self t) self)
  (:dispose () (push self disposed)))

(defun disposed-numbers (maker)
  "Stale words on the stack may keep a few objects, so tests ask for most."
  (setq disposed nil)
  (dotimes (n 200) (funcall maker n))
  (sys:gc)
  (make-list 100000)
  (sys:gc)
  (mapcar #'(lambda (one) (car (lease-number one))) disposed))

(test "a dead object comes back whole, and once"
  (let* ((kept (instance lease :init :kept))
         (numbers (disposed-numbers #'(lambda (n) (sys::dispose-hook (instance lease :init n) t)))))
    (check (> (length numbers) 190) t)
    (check (every #'integerp numbers) t)
    (check (length (remove-duplicates numbers)) (length numbers))
    (check (sys::dispose-hook kept) t)))

(test "objects that refer to each other are disposed of"
  (check (> (count :ring (disposed-numbers
                          #'(lambda (n)
                              (let ((a (instance lease :init :ring)) (b (instance lease :init :ring)))
                                (setf (lease-partner a) b (lease-partner b) a)))))
            380)
         t))

(test "the request can be taken back"
  (check (count :revoked (disposed-numbers
                          #'(lambda (n) (sys::dispose-hook (instance lease :init :revoked) nil))))
         0)
  (check-error (sys::dispose-hook 5 t) type-error "dispose-hook"))
