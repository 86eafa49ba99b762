;;; What waiting tasks cost.

(lisp::start-target "multipsi" nil "4")

(defun system-threads () (length (directory "/proc/self/task")))

(psi:everywhere
  (defvar *most-waiting* 0)
  (defvar *own* nil)
  (defun fibonacci (n)
    (setq *most-waiting* (max *most-waiting* (getf (psi::own-stats) :waiting)))
    (if (< n 2)
        n
      (let ((a (psi:spawn (random 4) 'fibonacci (- n 1))) (b (psi:spawn (random 4) 'fibonacci (- n 2))))
        (+ (psi:value a) (psi:value b))))))

(test "a task that waits holds no thread, and keeps its bindings and its cleanups"
  (let* ((before (system-threads))
         (gate (psi:make-variable))
         (tasks nil))
    (dotimes (i 200)
      (push (psi:spawn (mod i 4)
                       #'(lambda (i gate)
                           (let ((*own* (list i)))
                             (catch :out (unwind-protect (throw :out (psi:value gate)) (incf (car *own*))))
                             (car *own*)))
                       i gate)
            tasks))
    (psi:collect)
    (check (getf (psi:stats) :waiting) 200)
    (check (< (- (system-threads) before) 4) t)
    (psi:unify gate t)
    (check (reduce #'+ (mapcar #'psi:value tasks)) (/ (* 200 201) 2))))

(test "a tree of tasks is walked depth first"
  ;; Of its 3,193 tasks, 1,596 wait for others.
  (check (fibonacci 16) 987)
  (check (< (reduce #'+ (psi::ask-all #'(lambda () *most-waiting*))) 400) t))

(test "a task's stacks overflow with an error"
  (check-error (psi:value (psi:spawn 1 #'(lambda () (labels ((f (x) (mapcar #'f (list x)))) (f 1)))))
               psi:remote-error "stack overflow"))
