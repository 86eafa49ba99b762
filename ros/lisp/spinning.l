;;; Callbacks, their groups, spinning, timers and sleeping.

(in-package "ROS")

(announce '(create-nodehandle spin-once spin create-timer timer-event rate sleep duration-sleep))

(defvar *handlers* (make-hash-table) "For each receiver's id, a function of content and header.")
(defvar *groups* (make-hash-table :test #'equal) "For each name, its number. The main queue is 0.")

(defun open-receiver (handler opener)
  "Gives the id, unless OPENER, a function of it, gives nil. Another thread may spin meanwhile, so
the handler is there first."
  (let ((id (new-id)) (opened nil))
    (sethash id *handlers* handler)
    (unwind-protect (setq opened (funcall opener id))
      (unless opened (remhash id *handlers*)))
    (and opened id)))

(defun drop-receiver (id)
  (close-receiver id)
  (remhash id *handlers*))

(defun deliver (id content header)
  (let ((handler (gethash id *handlers*)))
    (and handler (funcall handler content header))))

;;; Callbacks

(defun kept-function (who function)
  "A named function is kept by its name, so that defining it again changes the callback."
  (unless (or (functionp function) (and function (symbolp function) (not (keywordp function))))
    (error type-error "ros::~a wants a function as the callback, got ~s" who function))
  (or (and (not (symbolp function)) (global-name function)) function))

(defun callback-of (who function extras)
  "A function of one argument, which comes after the extras."
  (let ((kept (kept-function who function)))
    (if extras
        #'(lambda (last) (apply kept (append extras (list last))))
      #'(lambda (only) (funcall kept only)))))

(defun split-options (arguments keys)
  "(others . options), where the options are the pairs with those keys at the end."
  (let ((reversed (reverse arguments)) (options nil))
    (while (memq (second reversed) keys)
      (setq options (list* (second reversed) (first reversed) options)
            reversed (cddr reversed)))
    (cons (nreverse reversed) options)))

;;; Groups

(defun create-nodehandle (group &optional namespace)
  "Makes a queue of callbacks that only (spin-once GROUP) runs. Gives nil if it exists."
  (need-node "create-nodehandle")
  (locked (unless (gethash group *groups*)
            (sethash (copy-object group) *groups* (new-id))
            t)))

(defun group-number (group)
  "Logs an error and gives nil if there is no such group."
  (cond ((null group) 0)
        ((gethash group *groups*))
        (t (ros-error "there is no group ~s: make it with ros::create-nodehandle" group) nil)))

(defun ensure-group (group)
  (if group (create-nodehandle group))
  (group-number group))

;;; Spinning

(defun wait-until (test seconds &key group poll)
  "Gives the value of TEST once that is true, or nil after SECONDS of the node's time, or at its end.
It runs the callbacks of the group with that number, and tests at any news and each POLL seconds."
  (let ((start (clock)) (span (and seconds (nanoseconds (min seconds 1e9)))))
    (loop
      (let ((seen (news :any)))
        (if group (empty-inbox group #'deliver))
        (let ((value (funcall test)) (now (clock)))
          ;; Simulated time is 0 until its first tick, and may start over.
          (if (or (= start 0) (< now start)) (setq start now))
          (when (or value (not (running-p)) (and span (>= (- now start) span)))
            (return value)))
        (await-news :any seen (and span (+ start span)) group poll)))))

(defun spin-once (&optional group)
  "Runs the callbacks that wait in the main queue, or in that of a group."
  (need-node "spin-once")
  (let ((number (group-number group)))
    (if number (empty-inbox number #'deliver) t)))

(defun spin (&optional group)
  "Runs callbacks as they come, until the node is shut down."
  (need-node "spin")
  (let ((number (group-number group)))
    (if number (wait-until #'(lambda () nil) nil :group number)))
  (ok)
  nil)

;;; Timers

(defclass timer-event :super object
  :slots (last-expected last-real current-expected current-real last-duration))

(defun passed-on (value message)
  (if message (send* value message) value))

(defmethod timer-event
  (:init (&optional (times (mapcar #'time '(0 0 0 0 0))))
    (multiple-value-setq (last-expected last-real current-expected current-real last-duration) times)
    self)
  (:last-expected (&rest message) "When the call before was due." (passed-on last-expected message))
  (:last-real (&rest message) "When the call before came." (passed-on last-real message))
  (:current-expected (&rest message) "When this call was due." (passed-on current-expected message))
  (:current-real (&rest message) "When this call came." (passed-on current-real message))
  (:last-duration (&rest message) "How long the call before took." (passed-on last-duration message)))

(defvar *timers* nil "(id name extra...) for each timer of a named function.")

(defun same-call-p (a b)
  "Objects are compared by identity: two that look alike have a timer each."
  (if (and (consp a) (consp b))
      (and (same-call-p (car a) (car b)) (same-call-p (cdr a) (cdr b)))
    (or (eql a b) (and (stringp a) (equal a b)))))

(defun forget-timer (id)
  (locked (setq *timers* (remove id *timers* :key #'car))
          (drop-receiver id)))

(defun start-timer (seconds function extras group once)
  (let* ((callback (callback-of "create-timer" function extras))
         (call (cons (kept-function "create-timer" function) extras))
         (id nil))
    (locked
     (let ((old (find call *timers* :key #'cdr :test #'same-call-p)))
       (if old (forget-timer (car old))))
     (open-receiver #'(lambda (times header)
                        (if once (forget-timer id))
                        (reporting-errors "a timer" (funcall callback (instance timer-event :init times))))
                    #'(lambda (new) (open-timer (setq id new) group (nanoseconds seconds) once)))
     (if (symbolp (car call)) (push (cons id call) *timers*)))
    t))

(defun create-timer (seconds function &rest extras-and-options)
  "Has spinning call a function with the extras and a timer-event, once in each period. The options
are :oneshot and :groupname. A timer with the same named function and extras is replaced."
  (need-node "create-timer")
  (unless (and (numberp seconds) (>= seconds 0))
    (error value-error "ros::create-timer wants a period in seconds, got ~s" seconds))
  (destructuring-bind (extras . options) (split-options extras-and-options '(:oneshot :groupname))
    (let ((group (group-number (getf options :groupname))))
      (and group (start-timer seconds function extras group (getf options :oneshot))))))

;;; Sleeping

(defun sleep-until (end)
  "It also ends with the node, and if the clock goes back."
  (let ((start (clock)))
    (loop
      (let* ((seen (news :clock)) (now (clock)))
        (when (or (>= now end) (< now start) (not (running-p))) (return t))
        (await-news :clock seen end)))))

(defun duration-sleep (seconds)
  "Sleeps in the node's time. It runs no callback."
  (need-node "duration-sleep")
  (sleep-until (+ (clock) (nanoseconds seconds))))

(defvar *period* (/ +second+ 50) "That of the threads that have not set a rate of their own.")
(deflocal *cycle* nil "This thread's (period . start).")

(defun rate (hertz)
  "Sets the rate of this thread's ros::sleep, and starts its cycle."
  (need-node "rate")
  (unless (and (numberp hertz) (> hertz 0))
    (error value-error "ros::rate wants a frequency above 0, got ~s" hertz))
  (setq *period* (nanoseconds (/ 1.0 hertz)) *cycle* (cons *period* (clock)))
  t)

(defun sleep ()
  "Sleeps for the rest of the cycle. It makes up for a late cycle, but not for one that was missed."
  (need-node "sleep")
  (let* ((now (clock))
         (cycle (or *cycle* (setq *cycle* (cons *period* now))))
         (end (+ (min (cdr cycle) now) (car cycle))))
    (setf (cdr cycle) (if (> now (+ end (car cycle))) now end))
    (sleep-until end)))
