(load (format nil "~a/lisp/processes.l" (unix:getenv "NEREUS_TESTS")))

(defun square (x) (* x x))

(test "an empty pool grows as far as the tasks need"
  (check (mapcar #'sys:wait-thread (mapcar #'(lambda (i) (sys:thread #'square i)) '(1 2 3)))
         '(1 4 9))
  (check (length sys:*threads*) 3)
  (check (length (sys::free-threads)) 3))

(test "a full pool of a chosen size holds back no-wait tasks"
  (sys:make-thread 1)
  (let ((done (sys:make-semaphore)))
    (dotimes (i 500) (sys:thread-no-wait #'sys:sema-post done))
    (dotimes (i 500) (sys:sema-wait done))
    (check (< (length sys:*threads*) 10) t)))

(test "plist evaluates arguments in the caller, and other forms in threads"
  (let ((n 3))
    (check (sys:plist (list (sys:thread-self)) (if n (not (sys:thread-self))) n) '((nil) nil 3))))

(test "waiting wrongly is an error, not a hang"
  (let ((member (sys:thread #'square 2)))
    (sys:wait-thread member)
    (check-error (sys:wait-thread member) value-error "no task"))
  (check-error (sys:wait-thread (instantiate thread)) type-error)
  (check-error (sys:thread 5) type-error)
  (check-error (sys:make-thread 1000000) value-error "limit"))

(defun fail-holding (lock)
  (sys:mutex-lock lock)
  (car 5))

(test "a task's error is reported, raised in the waiter, and frees its mutexes"
  (with-errors-kept report
    (let ((lock (sys:make-mutex-lock)))
      (check-error (sys:wait-thread (sys:thread #'fail-holding lock)) type-error "car")
      (check (sys:mutex-trylock lock) t)
      (check (substringp "in fail-holding" (get-output-stream-string report)) t))))

(test "a failing plist gives its other threads back"
  (with-errors-kept report
    (check-error (sys:plist (car 5) (square 2) (square 3)) type-error)
    (check (eventually #'(lambda () (= (length (sys::free-threads)) (length sys:*threads*)))) t)))

(defun descend (n) (1+ (descend n)))

(test "endless recursion in a thread is an error"
  (with-errors-kept report
    (check-error (sys:wait-thread (sys:thread #'descend 0)) error "stack")))

(test "exit in a thread ends the program, whatever the main thread does"
  (dolist (pastime '((loop) (unix:sleep 1000) (sys:sema-wait (sys:make-semaphore))
                     (read (unix:pipe)) (sys:wait-thread task)))
    (check (run-script `(progn (princ 'before) (setq task (sys:thread #'exit 7)) ,pastime)
                       '(princ 'after))
           '(7 "before"))))

(test "a script ends though its threads spin or wait"
  (check (run-script '(sys:thread #'(lambda () (loop (ignore-errors (loop)))))
                     '(sys:thread #'(lambda () (unwind-protect (loop) (loop))))
                     '(sys:thread #'sys:sema-wait (sys:make-semaphore))
                     '(sys:thread #'read (unix:pipe))
                     '(unix:usleep 20000)
                     '(print 'end))
         '(0 "end")))

(test "a script ends though a thread stays in C"
  (check (run-script '(defforeign c-sleep (sys::sysmod) "sleep" (:integer) :integer)
                     '(sys:thread #'c-sleep 1000)
                     '(unix:usleep 20000)
                     '(princ 'end))
         '(0 "end")))
