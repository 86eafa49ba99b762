(load (format nil "~a/lisp/processes.l" (unix:getenv "NEREUS_TESTS")))

(setq taken (sys:make-mutex-lock))
(sys:mutex-lock taken)

(defun spin () (loop))
(defun await-condition ()
  (let ((lock (sys:make-mutex-lock)))
    (sys:mutex lock (sys:cond-wait (sys:make-cond) lock))))

(setq pastimes
      `((:running ,#'spin)
        (:sleep ,#'(lambda () (unix:sleep 1000)))
        (:mutex ,#'(lambda () (sys:mutex-lock taken)))
        (:condition ,#'await-condition)
        (:semaphore ,#'(lambda () (sys:sema-wait (sys:make-semaphore))))
        (:descriptor ,#'(lambda () (read-line (unix:pipe))))
        (:descriptor ,#'(lambda () (princ (make-string 1000000) (unix:pipe))))
        (:descriptor ,#'(lambda () (select-stream (list (unix:pipe)))))))

(defun outer-task (started pastime)
  (handler-case (progn (sys:sema-post started) (funcall pastime) :returned)
    (interrupt (caught) (send caught :message))))

(defun start-pastime (entry)
  (let* ((started (sys:make-semaphore))
         (member (sys:thread #'outer-task started (second entry))))
    (sys:sema-wait started)
    (check (reaches-state member (first entry)) t)
    member))

(test "a thread can be watched and interrupted, whatever it does"
  (dolist (entry pastimes)
    (let ((member (start-pastime entry)))
      (check (and (assoc 'outer-task (sys:thread-backtrace member)) t) t)
      (check (sys:interrupt-thread member) t)
      (check (sys:wait-thread member) "interrupted"))))

(test "a stop goes past handlers"
  (dolist (entry pastimes)
    (let ((member (start-pastime entry)))
      (sys:stop-thread (send member :id))
      (check-error (sys:wait-thread member) interrupt "stopped"))))

(test "a stop runs cleanup forms, and does not reach the next task"
  (let* (cleaned
         (member (sys:thread #'(lambda () (unwind-protect (unix:sleep 1000) (setq cleaned t))))))
    (reaches-state member :sleep)
    (sys:stop-thread member)
    (check (reaches-state member :finished) t)
    (check (sys:stop-thread member) nil)
    (check-error (sys:wait-thread member) interrupt)
    (check cleaned t)
    (check (sys:wait-thread (sys:thread #'unix:usleep 1000)) t)))

(defmacro endless-expansion () (unix:sleep 1000))

(test "a stop during compilation still goes past handlers"
  (let ((member (start-pastime `(:sleep ,#'(lambda () (eval '(if nil (endless-expansion))))))))
    (sys:stop-thread member)
    (check-error (sys:wait-thread member) interrupt "stopped")))

(test "the list of threads names the task and the holder of its mutex"
  (let* ((member (start-pastime (assoc :mutex pastimes)))
         (text (with-output-to-string (out) (sys:list-threads out))))
    (check (substringp "outer-task" text) t)
    (check (substringp "waiting for a mutex held by thread 0" text) t)
    (sys:interrupt-thread member)
    (sys:wait-thread member)))

(defun ask-for-own-backtrace ()
  (sys:wait-thread (sys:thread #'sys:thread-backtrace nil)))

(test "a task can see the main thread's backtrace"
  (check (and (assoc 'ask-for-own-backtrace (ask-for-own-backtrace)) t) t))

(test "interrupts at any moment lose no lock and no wake"
  (let* ((lock (sys:make-mutex-lock)) (changed (sys:make-cond)) (inside 0) overlap finished
         (started (sys:make-semaphore))
         (task #'(lambda ()
                   (sys:sema-post started)
                   (until finished
                     (sys:mutex lock
                       (when (/= inside 0) (setq overlap t))
                       (setq inside 1 inside 0)
                       (sys:cond-signal changed)
                       (sys:cond-wait changed lock 0.0001)))))
         (members (list (sys:thread task) (sys:thread task) (sys:thread task))))
    (dotimes (i 300)
      (sys:sema-wait started)
      (let ((victim (pop members)))
        (sys:interrupt-thread victim)
        (check-error (sys:wait-thread victim) interrupt)
        (setq members (append members (list (sys:thread task))))))
    (setq finished t)
    (mapc #'sys:wait-thread members)
    (check (list overlap (sys:mutex-trylock lock)) '(nil t))))
