;;; Collecting, the hook, and the statistics. These hold under every collector.

(defun churn (conses)
  (dotimes (i (/ conses 100)) (make-list 100)))

(defun collections () (car (sys:gctime)))

(defun new-area-p () (eq (sys:gc-stats :collector) :new-area))

(defun growth-of (key function)
  (let ((before (sys:gc-stats key)))
    (funcall function)
    (- (sys:gc-stats key) before)))

(test "gc gives the free and the total words"
  (let ((words (sys:gc)))
    (check (< 0 (first words) (second words)) t)
    (check (* 8 (- (second words) (first words))) (sys:gc-stats :live-bytes))))

(test "each mode is counted"
  (check (>= (growth-of :full-collections #'sys:gc) 1) t)
  (check (>= (growth-of (if (new-area-p) :keep-collections :full-collections)
                        #'(lambda () (sys:gc :keep)))
             1)
         t)
  (check (>= (growth-of (if (new-area-p) :advance-collections :full-collections)
                        #'(lambda () (sys:gc :advance)))
             1)
         t)
  (check-error (sys:gc :half) error ":full, :keep, :advance or :automatic"))

(test "an old cell keeps the new ones that are stored into it"
  (let ((old (make-array 1000)))
    (sys:gc)
    (dolist (mode '(:keep :keep :advance :keep :full))
      (dotimes (i 1000) (push (float-vector i) (aref old i)))
      (sys:gc mode)
      (churn 20000))
    (check (aref old 999) (make-list 5 :initial-element #f(999)))))

(test "gc-mode chooses what allocation brings about"
  (check (sys:gc-mode :full) :automatic)
  (check (growth-of :keep-collections #'(lambda () (churn 600000))) 0)
  (check (sys:gc-mode :automatic) :full))

(test "the hook follows collections that allocation brings about"
  (let* ((calls nil) (sys:*gc-hook* #'(lambda (free total) (push (< 0 free total) calls))))
    (while (null calls) (churn 10000))
    (check (car calls) t)))

(test "a hook that collects is not called again"
  (let* ((calls 0) (sys:*gc-hook* #'(lambda (free total) (incf calls) (sys:gc))))
    (sys:gc)
    (check (< 0 calls 5) t)))

(test "requests are counted by cell size"
  (flet ((wanted () (or (cdr (assoc 267 (sys:gc-stats :requests))) 0)))
    (let ((before (wanted)))
      (dotimes (i 500) (instantiate float-vector 200))
      (check (- (wanted) before) 500))))

(test "the pause histogram has every pause"
  (let ((stats (sys:gc-stats)))
    (check (apply #'+ (mapcar #'cdr (cdr (assoc :pause-histogram stats))))
           (cdr (assoc :pauses stats))))
  (check (<= 0 (sys:gc-stats :fragmentation) 1) t)
  (check-error (sys:gc-stats :nothing) error "one of the keys"))

(test "stress collects until it is turned off"
  (let ((before (collections)))
    (sys:gc-stress 10)
    (while (< (collections) (+ before 5)) (make-list 100))
    (check (sys:gc-stress 0) 0)
    (check (< (growth-of :pauses #'(lambda () (churn 1000))) 5) t)))

(test "alloc puts off the full collection"
  (check (>= (sys:alloc 3000000) 3000000) t)
  (check (>= (second (sys:gc)) 3000000) t)
  (check-error (sys:alloc -1) error "not negative"))
