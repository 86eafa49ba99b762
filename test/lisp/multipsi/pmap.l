;;; pmap has one meaning, however the items are dealt. test_multipsi.py runs this on MPI ranks too.

(unless (memq :multipsi *features*) (lisp::start-target "multipsi" nil "4"))

(defun numbers (count) (let (all) (dotimes (i count (nreverse all)) (push i all))))
(defun all (value) (make-list 40 :initial-element value))

(psi:everywhere (defvar *offset* 10) (defvar *log* nil))

(test "pmap keeps the order and uses every PE"
  (let ((results (psi:pmap #'(lambda (x) (cons (* x x) (psi:pe))) (numbers 200))))
    (check (mapcar #'car results) (mapcar #'* (numbers 200) (numbers 200)))
    (check (length (remove-duplicates (mapcar #'cdr results))) 4))
  (check (psi:pmap #'1+ nil) nil)
  (check (psi:pmap '1+ #(1 2)) '(2 3))
  (check (psi:pmap '(lambda (x) (list x)) "a") '((97)))
  (check (psi:pmap #'(lambda (row) (psi:pmap #'1+ row)) '((1 2 3) (4 5) (6) ())) '((2 3 4) (5 6) (7) ())))

(test "several sequences are mapped as far as the shortest goes"
  (check (psi:pmap #'list '(a b c) #(1 2) '((x) y z)) '((a 1 (x)) (b 2 y)))
  (check-error (psi:pmap #'+ '(1) 5) type-error "as argument 3"))

(test "the earliest error is raised"
  (dolist (first-bad '(0 3 57 199))
    (check-error (psi:pmap #'(lambda (x) (if (>= x first-bad) (error "item ~d." x))) (numbers 200))
                 psi:remote-error (format nil "item ~d." first-bad)))
  (check-error (psi:pmap #'(lambda (x) (if (= x 9) (exit 1))) (numbers 20)) psi:remote-error "called exit"))

(test "every call sees the caller's dynamic bindings"
  (let ((*offset* 1000) (*print-length* 1))
    (check (psi:pmap #'(lambda (x) (incf *offset* x)) (all 1)) (all 1001))
    (check (psi:pmap #'prin1-to-string (all '(1 2))) (all (prin1-to-string '(1 2))))
    (check *offset* 1000))
  (check (psi:pmap #'(lambda (x) *offset*) (all 1)) (all 10)))

(defclass unknown-elsewhere :slots (x))

(test "a binding that a PE cannot read matters only if it is used"
  (let ((*log* (instantiate unknown-elsewhere)))
    (check (psi:pmap #'1+ (all 1)) (all 2))
    (check-error (psi:pmap #'(lambda (x) (null *log*)) (all 1)) psi:remote-error "*log*")))

(test "no call sees what another has done to the function's variables or data"
  (let ((count 0) (seen (list 0)) (large (make-array 5000 :initial-element 0.5)) (*log* (list 0)))
    (check (psi:pmap #'(lambda (x) (incf count)) (all 1)) (all 1))
    (check (psi:pmap #'(lambda (x) (incf (car seen))) (all 1)) (all 1))
    (check (psi:pmap #'(lambda (x) (incf (car *log*))) (all 1)) (all 1))
    (check (psi:pmap #'(lambda (x) (incf count (length large))) (all 1)) (all 5000))
    (check (list count seen *log*) '(0 (0) (0)))))

(test "each call has its own copy of its item, and its result is copied at once"
  (let ((item (list 0)) (scratch (make-array 5000 :initial-element 0.5)))
    (check (psi:pmap #'(lambda (x) (incf (car x))) (all item)) (all 1))
    (check item '(0))
    (setf (aref scratch 0) item)
    (check (psi:pmap #'(lambda (x) (rplaca (aref scratch 0) x)) (numbers 40))
           (mapcar #'list (numbers 40)))))

(test "references and variables go through pmap as themselves"
  (let ((reference (psi:export (list 1 2))) (variable (psi:make-variable)))
    (psi:spawn 2 #'psi:unify variable 5)
    (check (psi:pmap #'(lambda (r) (cons (psi:value variable) (psi:value r))) (all reference))
           (all '(5 1 2)))
    (check (eq (car (psi:pmap #'identity (list reference))) reference) t)
    (check (eq (car (psi:pmap #'identity (list variable))) variable) t)))
