(load (format nil "~a/lisp/processes.l" (unix:getenv "NEREUS_TESTS")))

(defun in-threads (count function)
  (mapcar #'sys:wait-thread
          (let (members)
            (dotimes (i count (nreverse members))
              (push (sys:thread function i) members)))))

(test "a mutex keeps a counter right"
  (let ((lock (sys:make-mutex-lock)) (total 0))
    (in-threads 8 #'(lambda (i) (dotimes (j 5000) (sys:mutex lock (incf total)))))
    (check total 40000)))

(test "no post of a semaphore is lost"
  (let ((tokens (sys:make-semaphore)))
    (in-threads 8 #'(lambda (i)
                      (dotimes (j 3000)
                        (if (evenp i) (sys:sema-wait tokens) (sys:sema-post tokens)))))
    (check (sys:sema-trywait tokens) nil)))

(test "two threads take turns on a condition variable"
  (let ((lock (sys:make-mutex-lock)) (changed (sys:make-cond)) (turn 0))
    (in-threads 2 #'(lambda (me)
                      (dotimes (j 1000)
                        (sys:mutex lock
                          (until (= (mod turn 2) me) (sys:cond-wait changed lock))
                          (incf turn)
                          (sys:cond-signal changed)))))
    (check turn 2000)))

(test "no member passes a barrier before all have come"
  (let ((barrier (instance sys:barrier-synch :init)) (rounds (make-array 4 :initial-element 0)))
    (dotimes (i 4) (send barrier :add i))
    (check (in-threads 4 #'(lambda (me)
                             (dotimes (round 200 t)
                               (incf (aref rounds me))
                               (send barrier :wait)
                               (when (some #'(lambda (n) (<= n round)) (coerce rounds cons))
                                 (return nil)))))
           '(t t t t))))

(test "waits end at their time limits"
  (let ((lock (sys:make-mutex-lock)))
    (check (sys:sema-wait (sys:make-semaphore) 0.001) nil)
    (check (sys:sema-wait (sys:make-semaphore 1) 0) t)
    (sys:mutex lock
      (check (sys:cond-wait (sys:make-cond) lock 0.001) nil)
      (check (sys:wait-thread (sys:thread #'sys:mutex-lock lock 0.001)) nil))))

(test "a recursive mutex is free after as many unlocks as locks"
  (let ((lock (sys:make-mutex-lock sys::*pthread-mutex-recursive*)))
    (sys:mutex lock
      (sys:mutex lock)
      (check (sys:wait-thread (sys:thread #'sys:mutex-trylock lock)) nil))
    (check-error (sys:mutex-unlock lock) value-error "does not hold")))

(test "another thread may unlock a plain mutex"
  (let ((lock (sys:make-mutex-lock)))
    (sys:mutex-lock lock)
    (sys:wait-thread (sys:thread #'sys:mutex-unlock lock))
    (check (sys:mutex-trylock lock) t)))

(test "each kind of lock is refused where another is wanted"
  (check-error (sys:mutex-lock (sys:make-semaphore)) type-error "a mutex")
  (check-error (sys:sema-post (sys:make-cond)) type-error "a semaphore")
  (check-error (sys:cond-signal nil) type-error "a condition variable"))

(test "locking a mutex twice is reported"
  (let ((lock (sys:make-mutex-lock)))
    (check-error (sys:mutex lock (sys:mutex lock)) error
                 "deadlock: thread 0 waits for a mutex held by thread 0")))

(test "a cycle of three is reported to one of them, and the others go on"
  (let* ((locks (vector (sys:make-mutex-lock) (sys:make-mutex-lock) (sys:make-mutex-lock)))
         (barrier (instance sys:barrier-synch :init)))
    (dotimes (i 3) (send barrier :add i))
    (let ((ends (in-threads 3 #'(lambda (i)
                                  (handler-case (sys:mutex (aref locks i)
                                                  (send barrier :wait)
                                                  (sys:mutex (aref locks (mod (1+ i) 3)) nil))
                                    (error (caught) (send caught :message)))))))
      (check (count nil ends) 2)
      (check (count #\, (find-if #'identity ends)) 2))))

(test "waiting for a thread that wants one's mutex is a deadlock"
  (with-errors-kept report
    (let ((lock (sys:make-mutex-lock)))
      (check-error (sys:mutex lock (sys:wait-thread (sys:thread #'sys:mutex-lock lock)))
                   error "held by thread 0, which waits for the end of thread"))))
