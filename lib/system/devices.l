;;; Mapped files, terminals, ioctl and message queues.

(defun map-file (name &key (direction :input) (offset 0) length protection (share t) private
                      (address 0))
  "A foreign string that holds a file's bytes. With direction :io or :output, what is stored in it
goes to the file, unless the mapping is private. With :input it never does."
  (let* ((writing (not (eq direction :input)))
         (descriptor (unix::insist
                      (unix::open-descriptor name (if writing unix::o_rdwr unix::o_rdonly))
                      "open" name)))
    (unwind-protect
        (let* ((regular (= (logand (car (unix:stat name)) #o170000) #o100000))
               (room (if regular (- (unix:lseek descriptor 0 2) offset) length))
               (size (or length room)))
          (unless (and size (<= 1 size room))
            (error value-error "cannot map ~a bytes of ~s, which has ~a from offset ~d"
                   size name room offset))
          ;; A private page follows the file until it is written, so a store cannot crash.
          (unix::insist (unix:mmap address size (or protection (if (or writing regular) 3 1))
                                   (if (and share (not private) (or writing (not regular))) 1 2)
                                   descriptor offset)
                        "map" name))
      (unix:uclose descriptor))))

(defun unix::readdir (&optional (path "."))
  "The names in a directory."
  (directory path))

(defun unix:perror (text)
  "Prints TEXT and the words for this thread's last error number."
  (let ((cause (unix:syserrlist (unix:errno))))
    (format *error-output* "~a: ~a~%" text cause)))

;;; ioctl commands, put together as the macros _IO, _IOR, _IOW and _IOWR do

(defun composed-ioctl (port direction type number buffer size)
  (when (and size (> size (length buffer)))
    (error index-error "~d bytes do not fit a buffer of ~d" size (length buffer)))
  (unix:ioctl port
              (logior (ash direction 30) (ash (or size (length buffer)) 16) (ash type 8) number)
              buffer))

(defun unix:ioctl_ (port type number)
  "unix:ioctl with the command _IO(type, number)."
  (composed-ioctl port 0 type number nil nil))

(defun unix:ioctl_r (port type number buffer &optional size)
  "unix:ioctl with the command _IOR(type, number, size)."
  (composed-ioctl port 2 type number buffer size))

(defun unix:ioctl_w (port type number buffer &optional size)
  "unix:ioctl with the command _IOW(type, number, size)."
  (composed-ioctl port 1 type number buffer size))

(defun unix:ioctl_wr (port type number buffer &optional size)
  "unix:ioctl with the command _IOWR(type, number, size)."
  (composed-ioctl port 3 type number buffer size))

(defun unix:fionread (port)
  "How many bytes the system holds for reading from a descriptor."
  (let* ((count (make-string 4))
         (result (unix:ioctl port #x541b count)))
    (if (unix::failed result) result (sys:peek count 0 :integer))))

;;; Terminals

(defun terminal-ioctl (port command size buffer)
  (let ((modes (or buffer (make-string size))))
    (when (< (length modes) size)
      (error value-error "a terminal's modes take ~d bytes, got ~d" size (length modes)))
    (let ((result (unix:ioctl port command modes)))
      (if (unix::failed result) result modes))))

(defmacro define-terminal-ioctls (size &rest rows)
  `(progn ,@(mapcar #'(lambda (row)
                        `(defun ,(first row) (port &optional buffer)
                           ,(format nil "The ioctl ~a, with a string of ~d bytes."
                                    (symbol-name (first row)) size)
                           (terminal-ioctl port ,(second row) ,size buffer)))
                    rows)))

(define-terminal-ioctls 36
  (unix:tcgets #x5401) (unix:tcsets #x5402) (unix:tcsetsw #x5403) (unix:tcsetsf #x5404))
(define-terminal-ioctls 18
  (unix:tcgeta #x5405) (unix:tcseta #x5406) (unix:tcsetaw #x5407) (unix:tcsetaf #x5408))

(defun set-line-editing (port editing)
  (let* ((modes (unix::insist (unix:tcgetattr port) "get the modes of" port))
         (local-flags 12) (timeout-byte 22) (minimum-byte 23) (canonical-and-echo #o12)
         (others (logand (sys:peek modes local-flags :integer) (lognot canonical-and-echo))))
    (sys:poke (if editing (logior others canonical-and-echo) others) modes local-flags :integer)
    (setf (char modes timeout-byte) 0
          (char modes minimum-byte) 1)
    (unix:tcsetattr port 1 modes)))

(defun tty-raw (&optional (port 0))
  "Has a terminal give each key at once, without echo."
  (set-line-editing port nil))

(defun tty-cooked (&optional (port 0))
  "Has a terminal give whole lines again, with echo."
  (set-line-editing port t))

;;; Message queues

(defclass message-queue-stream :super stream :slots (fd fname))

(defmethod message-queue-stream
  (:open (way key size)
    (setq direction way buffer (make-string size) count 0 tail 0 fname key
          fd (unix::insist (unix:msgget key #o666) "open the message queue" key))
    self)
  (:fname () fname)
  (:flush ()
    (when (> count 0)
      (unix::insist (unix:msgsnd fd buffer count) "write to the message queue" fname)
      (setq count 0)))
  (:fill ()
    (setq tail (second (unix::insist (unix:msgrcv fd buffer) "read the message queue" fname))
          count 0)
    tail))

(defun make-msgq-input-stream (key &optional (buffer-size 128))
  "A stream that reads the messages of a System V queue."
  (instance message-queue-stream :open :input key buffer-size))

(defun make-msgq-output-stream (key &optional (buffer-size 128))
  "A stream that sends each buffer as a message to a System V queue."
  (instance message-queue-stream :open :output key buffer-size))
