;;; What is built on the pool and the locks, and the reports on threads.

(in-package "SYSTEM")

(defmacro mutex (lock &rest forms)
  "Evaluates FORMS with a mutex locked, and unlocks it however they end."
  (let ((held (gensym)))
    `(let ((,held ,lock))
       (mutex-lock ,held)
       (unwind-protect (progn ,@forms)
         (mutex-leave ,held)))))

(defmacro without-interrupts (&rest forms)
  "Evaluates FORMS as if they were cleanup forms: an interrupt waits for their end, or for its grace."
  (let ((value (gensym)))
    `(let (,value)
       (unwind-protect nil (setq ,value (progn ,@forms)))
       ,value)))

(defmacro with-control-thread (settings &rest forms)
  "Evaluates FORMS as a control loop, for which other threads do the collector's work. SETTINGS may
be (:processor n :priority n), to pin the thread and run it under SCHED_FIFO meanwhile."
  `(call-as-control-thread #'(lambda () ,@forms) ,@settings))

(defun wait-threads (threads)
  "Called by the expansions of sys:plist that compiled files of the first release hold."
  (mapcar #'wait-thread threads))

(defun function-call-p (form)
  (and (consp form)
       (symbolp (car form))
       (not (special-form-p (car form)))
       (not (macro-function (car form)))))

(defmacro plist (&rest forms)
  "Evaluates each form on a thread of its own, and lists the values. The arguments of a form that is
a function call are evaluated first, by the caller."
  (let ((started (gensym)) (results (gensym)))
    `(let (,started ,results)
       (unwind-protect
           (progn
             ,@(mapcar #'(lambda (form)
                           `(push ,(if (function-call-p form)
                                       `(thread #',(car form) ,@(cdr form))
                                     `(thread #'(lambda () ,form)))
                                  ,started))
                       forms)
             (setq ,started (nreverse ,started))
             (while ,started
               (push (wait-thread (car ,started)) ,results)
               (pop ,started))
             (nreverse ,results))
         (mapc #'release-thread ,started)))))

(defmethod thread
  (:id () "The thread's number." id)
  (:priority (&optional new) "Always 0: the system schedules all threads alike." 0))

(defclass barrier-synch :super propertied-object
  :slots (threads n-threads count barrier-cond threads-lock count-lock round))

(defmethod barrier-synch
  (:init ()
    (setq threads nil n-threads 0 count 0 round 0
          barrier-cond (make-cond)
          count-lock (make-mutex-lock)
          threads-lock count-lock)
    self)
  (:release-if-complete ()
    (when (and (> count 0) (>= count n-threads))
      (setq count 0)
      (incf round)
      (cond-broadcast barrier-cond)))
  (:add (member)
    "Makes a thread a member."
    (mutex count-lock
      (without-interrupts
        (unless (memq member threads)
          (setq threads (append threads (list member))))
        (setq n-threads (length threads)))))
  (:remove (member)
    "Ends a thread's membership, which may release the others."
    (mutex count-lock
      (without-interrupts
        (setq threads (remove member threads)
              n-threads (length threads))
        (send self :release-if-complete)
        n-threads)))
  (:wait ()
    "Waits until all the members wait, and gives t."
    (mutex count-lock
      (let ((joined round))
        (incf count)
        (unwind-protect
            (progn (without-interrupts (send self :release-if-complete))
                   (while (= round joined)
                     (cond-wait barrier-cond count-lock)))
          (when (= round joined)
            (decf count)))))
    t))

(defclass synch-memory-port :super propertied-object
  :slots (sema-in sema-out buf empty lock))

(defmethod synch-memory-port
  (:init ()
    (setq sema-in (make-semaphore) sema-out (make-semaphore 1) empty t)
    self)
  (:read ()
    "Takes the datum, waiting until there is one."
    (sema-wait sema-in)
    (let ((datum buf))
      (setq buf nil empty t)
      (sema-post sema-out)
      datum))
  (:write (datum)
    "Leaves a datum, waiting until the one before has been read."
    (sema-wait sema-out)
    (setq buf datum empty nil)
    (sema-post sema-in)))

;;; Reports

(defun report-stray-error (where text)
  (format *error-output* "~a: ~a~%" where text)
  (finish-output *error-output*))

(defun thread-states ()
  "For each thread, (id thread state awaited blocker). The main thread has id 0 and no object. The
state is :running, :free, :finished or what it waits for: :mutex, :condition, :semaphore, :thread,
:sleep, :descriptor or :foreign-call. The blocker is the id of the thread in its way, or nil."
  (let ((rows (thread-activities))
        (free (free-threads)))
    (dolist (row rows)
      (when (eq (third row) :idle)
        (setf (third row) (if (memq (second row) free) :free :finished))))
    (sort rows #'< #'car)))

(defun stop-tasks (&optional (seconds 5))
  "Stops every task, and waits at most SECONDS for their cleanup forms."
  (flet ((busy-threads ()
           (mapcan #'(lambda (row)
                       (if (and (second row) (not (memq (third row) '(:free :finished))))
                           (list (second row))))
                   (thread-states))))
    (mapc #'stop-thread *threads*)
    (do ((end (+ (unix:monotonic-time) seconds)))
        ((or (null (busy-threads)) (> (unix:monotonic-time) end)))
      (unix:usleep 2000))))

(defun describe-state (state awaited blocker)
  (case state
    (:running "running")
    (:free "free")
    (:finished "finished, and not yet waited for")
    (:mutex (format nil "waiting for a mutex~a"
                    (if blocker (format nil " held by thread ~d" blocker) "")))
    (:condition "waiting on a condition variable")
    (:semaphore "waiting on a semaphore")
    (:thread (if blocker (format nil "waiting for thread ~d" blocker) "waiting for a free thread"))
    (:sleep "sleeping")
    (:descriptor (if awaited (format nil "waiting for descriptor ~d" awaited) "sleeping"))
    (:foreign-call (format nil "in the foreign function ~a" awaited))))

(defun list-threads (&optional (output *standard-output*))
  "Prints a line for each thread: its id, its task and what it waits for."
  (dolist (row (thread-states))
    (let* ((member (second row))
           (task (and member (member . func))))
      (format output "~3d  ~24a ~a~%"
              (first row)
              (cond ((= (first row) 0) "main")
                    ((null member) "host")
                    ((null task) "-")
                    (t (or (task-name task) "lambda")))
              (apply #'describe-state (cddr row))))))

(defun print-thread-backtrace (member &optional (output *standard-output*))
  "Prints what sys:thread-backtrace gives."
  (dolist (frame (thread-backtrace member))
    (cond ((atom frame) (format output "  ... ~d more calls~%" frame))
          ((second frame) (format output "  ~a (~a:~d)~%"
                                  (or (first frame) "the top level") (second frame) (third frame)))
          (t (format output "  ~a~%" (or (first frame) "the top level"))))))

;;; The names of Solaris threads

(defun unix:thr-self ()
  "The id of the running thread, or 0 outside the pool."
  (if (thread-self) (send (thread-self) :id) 0))

(defun unix:thr-create (function arguments &optional stack-size)
  "Applies a function as sys:thread-no-wait does, and gives the thread's id."
  (send (apply #'thread-no-wait function arguments) :id))

(defun unix:thr-getprio (id) "Always 0: the system schedules all threads alike." 0)
(defun unix:thr-setprio (id priority) "Has no effect: the system schedules all threads alike." t)
(defun unix:thr-getconcurrency () "Always 0: every thread can run at once." 0)
(defun unix:thr-setconcurrency (count) "Has no effect: every thread can run at once." t)
