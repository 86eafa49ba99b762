;;; Waiting for input on several streams, and reacting to it in the background.
;;;
;;; As in EusLisp, a timeout of zero is no timeout.

(defconstant poll-input 1)
(defconstant poll-urgent 2)
(defconstant poll-output 4)
(defconstant poll-broken 24)
(defconstant poll-invalid 32)

(defun poll-seconds (timeout)
  (and timeout (/= timeout 0) timeout))

(defun port-descriptor (port)
  (or (unix::descriptor-of port)
      (error type-error "~s is neither a descriptor nor an open stream that has one" port)))

(defun input-half (port)
  (if (io-stream-p port) (port . instream) port))

(defun open-port-p (port)
  (if (streamp port) (input-stream-p (input-half port)) (unix::descriptor-of port)))

(defun holds-input-p (port)
  "Whether a stream's buffer holds more than the blanks that `read` leaves behind."
  (and (streamp port)
       (open-port-p port)
       (> (buffered-input port) 0)
       (let ((in (input-half port)))
         (find-if #'(lambda (byte) (> byte #\space)) (in . buffer)
                  :start (in . count) :end (in . tail)))))

(defun ready-ports (ports seconds)
  (let* ((buffered (mapcar #'holds-input-p ports))
         (events (unix::poll (mapcar #'port-descriptor ports)
                             (make-list (length ports) :initial-element poll-input)
                             (if (some #'identity buffered) 0 seconds))))
    (mapcan #'(lambda (port holding event) (and (or holding (/= event 0)) (list port)))
            ports buffered events)))

(defun select-stream (streams &optional timeout)
  "Those of the streams, socket ports or descriptors that have input, once any has; or nil after
TIMEOUT seconds."
  (ready-ports streams (poll-seconds timeout)))

(defun unix:select (inputs outputs exceptions &optional timeout)
  "Waits for the descriptors whose bits are set in three bit-vectors, each of which may be nil.
Leaves set the bits of those that are ready, and gives their count."
  (let (watches (ready 0))
    (mapc #'(lambda (bits event)
              (dotimes (descriptor (length bits))
                (when (= (bit bits descriptor) 1)
                  (push (list descriptor event bits) watches))))
          (list inputs outputs exceptions)
          (list poll-input poll-output poll-urgent))
    (let ((events (unix::poll (mapcar #'first watches) (mapcar #'second watches)
                              (poll-seconds timeout))))
      (when (member poll-invalid events)
        (return-from unix:select -9))
      (dolist (watch watches)
        (if (logtest (pop events)
                     (if (= (second watch) poll-urgent) poll-urgent (+ (second watch) poll-broken)))
            (incf ready)
          (setf (bit (third watch) (first watch)) 0))))
    ready))

(defun unix:select-read-fd (mask &optional timeout)
  "Waits for input on the descriptors whose bits are set in an integer, and gives the ready ones."
  (let (descriptors (ready 0))
    (do ((descriptor 0 (1+ descriptor))
         (rest mask (ash rest -1)))
        ((<= rest 0))
      (when (oddp rest) (push descriptor descriptors)))
    (dolist (descriptor (select-stream descriptors timeout))
      (incf ready (ash 1 descriptor)))
    ready))

(defclass port-selector :super propertied-object :slots (streams))

(defmethod port-selector
  (:init (&rest handlers)
    "Each handler is a list of the arguments of :add-port."
    (setq streams nil)
    (dolist (handler handlers self) (send* self :add-port handler)))
  (:get-stream-fd (port) (port-descriptor port))
  (:streams () "A list of (port function . arguments)." streams)
  (:fds () (mapcar #'(lambda (entry) (port-descriptor (car entry))) streams))
  (:add-port (port function &rest arguments)
    "Has :select apply FUNCTION to the arguments when PORT has input."
    (port-descriptor port)
    (send self :remove-port port)
    (setq streams (append streams (list (list* port function arguments))))
    1)
  (:remove-port (port)
    (setq streams (remove port streams :key #'car))
    0)
  (:serve (ports)
    (dolist (port ports)
      (let ((entry (assoc port streams)))
        (when entry (apply (second entry) (cddr entry))))))
  (:select (&optional timeout)
    "Waits for input and calls the functions of the ports that have some. Gives nil on a timeout."
    (let ((ready (select-stream (mapcar #'car streams) timeout)))
      (send self :serve ready)
      (and ready t)))
  (:select-loop (&optional (timeout 0.1) idle &rest arguments)
    "Repeats :select until a function throws to :select-loop. After a timeout it calls IDLE."
    (catch :select-loop
      (loop (when (and (not (send self :select timeout)) idle) (apply idle arguments))))))

;;; While the REPL waits at a terminal

(defvar *top-selector* (instance port-selector :init) "Its ports are served between keys.")
(defvar *timer-job-count* 0 "How often count-up-timer has run.")
(defun count-up-timer () (incf *timer-job-count*))
(defvar *timer-job* (list 'count-up-timer)
  "Functions that are called when no input has come for a while.")
(defvar *top-selector-interval* 10.0 "That while, in seconds.")

(defun await-key ()
  "Waits until the process's standard input has input."
  (loop
    (let* ((ports (mapcar #'car (send *top-selector* :streams)))
           (ready (select-stream (cons 0 ports) (and *timer-job* *top-selector-interval*))))
      (cond ((null ready) (mapc #'funcall *timer-job*))
            (t (send *top-selector* :serve ready)))
      (when (memq 0 ready)
        (return t)))))

;;; Asynchronous streams

(defvar *asynchronous-streams* nil "The streams that def-async watches.")
(defvar *asynchronous-functions* nil "An association list from those streams to their functions.")

(defun forget-stream (port)
  (setq *asynchronous-functions* (remove port *asynchronous-functions* :key #'car)
        *asynchronous-streams* (mapcar #'car *asynchronous-functions*)))

(defun unread-amount (port)
  (+ (max 0 (unix:fionread port))
     (if (streamp port) (buffered-input port) 0)))

(defun serve-stream (port function)
  "One signal may stand for several messages, so this goes on while FUNCTION makes headway."
  (let (before)
    (while (and (open-port-p port)
                (ready-ports (list port) 0)
                (not (eql before (setq before (unread-amount port)))))
      (funcall function port))))

(defun sigio-handler (&rest signal)
  "Calls the functions of the asynchronous streams that have input."
  (dolist (entry *asynchronous-functions*)
    (serve-stream (car entry) (cdr entry))
    (unless (open-port-p (car entry))
      (forget-stream (car entry)))))

(defun watch-stream (port function)
  (let ((descriptor (port-descriptor port)))
    (forget-stream port)
    (push (cons port function) *asynchronous-functions*)
    (push port *asynchronous-streams*)
    (unix:signal unix::sigio 'sigio-handler)
    (unix:fcntl descriptor unix::f_setown (unix:getpid))
    (unix:fcntl descriptor unix::f_setfl
                (logior (unix:fcntl descriptor unix::f_getfl) unix::o_async))
    (when (ready-ports (list port) 0)
      (unix:kill (unix:getpid) unix::sigio))
    function))

(defmacro def-async (port function &rest body)
  "Has FUNCTION called with PORT, from the handler of SIGIO, whenever PORT has input. With a BODY,
FUNCTION is the lambda list that goes with it."
  `(watch-stream ,port ,(if body `#'(lambda ,function ,@body) function)))
