;;; Weak references and finalizers. A stale word on a stack may keep a few objects alive.

(defun weak-references (count)
  (let (references)
    (dotimes (i count references)
      (push (sys:make-weak-reference (list i)) references))))

(test "a weak reference holds what is held elsewhere"
  (let* ((object (list 1 2)) (reference (sys:make-weak-reference object)))
    (dolist (mode '(:keep :advance :full))
      (sys:gc mode)
      (check (eq (sys:weak-value reference) object) t))))

(test "a weak reference lets go of the rest"
  (let ((references (weak-references 100)))
    (sys:gc)
    (check (> (count :gone (mapcar #'(lambda (r) (sys:weak-value r :gone)) references)) 90) t)))

(test "numbers never go"
  (let ((references (mapcar #'sys:make-weak-reference (list 7 (* 2 1e300) nil))))
    (sys:gc)
    (check (mapcar #'(lambda (r) (sys:weak-value r :gone)) references) '(7 2e300 nil))))

(defvar *finalized* nil)

(defun noter (name) #'(lambda () (push name *finalized*)))

(test "a finalizer runs once, and only for the dead"
  (let ((kept (sys:finalize (list 'kept) (noter :kept))))
    (dotimes (i 100) (sys:finalize (list i) (noter i)))
    (sys:gc)
    (sys:gc)
    (check (> (length *finalized*) 90) t)
    (check (remove-duplicates *finalized*) *finalized*)
    (check (list (member :kept *finalized*) kept) '(nil (kept)))))

(defun fail-to-finalize () (error "no cleanup today"))

(test "an error in a finalizer is reported and goes no further"
  (let ((*error-output* (make-string-output-stream 100)))
    (dotimes (i 20) (sys:finalize (list i) #'fail-to-finalize))
    (sys:gc)
    (setq report (get-output-stream-string *error-output*)))
  (check (text-holds report "no cleanup today") t))

(test "bad arguments are refused"
  (check-error (sys:finalize 5 #'list) error "an object in the heap")
  (check-error (sys:weak-value '(1)) error "a weak-reference"))
