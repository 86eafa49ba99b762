;;; What EusLisp's interpreter looks up at the last moment.

(defvar *verbose* nil)
(defmacro when-verbose (form) (if *verbose* form :quiet))
(defun counted (n) (list (when-verbose (incf n)) n))

(test "a macro follows a special variable that it reads"
  (check (counted 1) '(:quiet 1))
  (check (let ((*verbose* t)) (counted 1)) '(2 2))
  (check (counted 1) '(:quiet 1))
  (check (let (seen)
           (dolist (flag '(nil t nil) (reverse seen))
             (setq *verbose* flag)
             (push (when-verbose flag) seen)))
         '(:quiet t :quiet)))

(defmacro spread (name) `(list ,@(eval name)))
(defun spread-items () (spread items))

(test "a macro follows a variable that it evaluates"
  (check (progn (setq items '(1 2)) (spread-items)) '(1 2))
  (check (progn (setq items '(7)) (spread-items)) '(7)))

(test "a local function can be passed by its quoted name"
  (labels ((before (a b) (< a b))
           (twice (x) (* 2 x)))
    (check (sort (list 2 3 1) 'before) '(1 2 3))
    (check (mapcar 'twice '(1 2)) '(2 4))
    (check (apply 'twice '(4)) 8)
    (check (find 4 '(1 2) :key 'twice) 2)
    (check (list 'twice :key 'twice) '(twice :key twice))))

(test "eval sees the variables around the call that it is passed to"
  (let ((a 1) (b 2))
    (check (mapcar #'eval '(a (+ a b))) '(1 3))
    (check (funcall 'eval 'b) 2)))

(test "a stray constant after a default is ignored"
  (check (funcall #'(lambda (&optional (a 1 2) &key (b 3 t)) (list a b))) '(1 3)))

(defclass pupil :super propertied-object)
(defmethod pupil
  (:enrol (year) (let ((before class)) (setq class year) (list (send before :name) class (send-super :name)))))
(defclass ticket :slots (class))
(defmethod ticket (:upgrade () (setq class 1)))

(test "a method may use class as its own variable, and a slot of that name comes first"
  (check (send (instance pupil) :enrol 3) '(pupil 3 nil))
  (check (ticket-class (instance ticket :upgrade)) 1))
