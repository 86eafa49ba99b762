(load (format nil "~a/lisp/processes.l" (unix:getenv "NEREUS_TESTS")))

(setq caught nil)
(defun note (number code) (push number caught))

(test "signal gives the handler before it"
  (check (list (unix:signal 10 'note) (unix:signal 10) (unix:signal 10 1) (unix:signal 9 'note))
         '(nil note note -22)))

(test "a timer reaches a loop that calls nothing"
  (unix:signal unix::sigalrm 'note)
  (unix:ualarm 1000)
  (until caught)
  (check caught '(14)))

(test "a handler ends a sleep but not a wait for a semaphore"
  (unix:setitimer 0 0.002 0.002)
  (check (unix:sleep 1000) nil)
  (check (sys:sema-wait (sys:make-semaphore) 0.02) nil)
  (unix:setitimer 0 0 0))

(test "a handler may throw out of a read"
  (unix:signal unix::sigalrm #'(lambda (number code) (throw :timeout :late)))
  (dotimes (i 2)
    (check (catch :timeout (unix:ualarm 2000) (read (unix:pipe))) :late)))

(defmacro slow-to-expand () (unix:kill (unix:getpid) unix::sigalrm) nil)
(defun compiled-at-first-call () (slow-to-expand) (unix:sleep 20) :missed)

(test "a handler that throws is not lost to the compiler"
  (check (catch :timeout (compiled-at-first-call)) :late))

(test "a signal posts a semaphore"
  (let ((tick (sys:make-semaphore)))
    (unix:signal unix::sigalrm tick)
    (unix:setitimer 0 0.001 0.001)
    (check (sys:wait-thread (sys:thread #'(lambda () (dotimes (i 5 t) (sys:sema-wait tick))))) t)
    (unix:setitimer 0 0 0)))

(test "a script may end with its timer running"
  (check (run-script '(unix:signal 14 #'list) '(unix:setitimer 0 0.0002 0.0002) '(unix:pause))
         '(0)))

(test "a blocked signal comes once it is unblocked"
  (check (run-script '(setq set (unix:sigaddset (make-array 64 :element-type :bit) 10))
                     '(unix:signal 10 #'(lambda (number code) (princ number)))
                     '(unix:sigprocmask unix::sig_block set)
                     '(unix:kill (unix:getpid) 10)
                     '(princ "before")
                     '(unix:sigprocmask unix::sig_unblock set))
         '(0 "before10")))
