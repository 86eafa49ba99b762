;;; The methods of streams, and the macros that open and close them. The classes, and all that
;;; reads and writes, are in eus/syntax/stream.c.

(export '(broadcast-stream destinations make-broadcast-stream make-two-way-stream reset-stream
          with-open-file with-output-to-string with-input-from-string
          read-binary-file read-array read-float-array read-integer-array))

(defmethod stream
  (:init (way room &optional (start 0) end)
    "The direction is :input or :output. The buffer is a string, or a size."
    (setq direction way
          buffer (if (integerp room) (make-string room) room)
          count start
          tail (or end (length buffer)))
    self)
  (:buffer (&optional new end)
    "The buffer, after replacing it by a string or one of that size. Two positions give a part."
    (if end
        (subseq buffer new end)
      (setq buffer (if (integerp new) (make-string new) (or new buffer)))))
  (:count () "The position in the buffer." count)
  (:tail (&optional full)
    "Where the input in the buffer ends. With FULL, that becomes the buffer's end."
    (if full (setq tail (length buffer)) tail))
  (:chars-left () "How many bytes of the buffer are unread." (- tail count))
  (:tail-string () "The unread bytes of the buffer." (subseq buffer count tail))
  (:discard (&optional (size (max 0 (- tail count))))
    "Passes over unread bytes, by default all that are buffered."
    (setq count (+ count size)))
  (:reset (&optional full)
    "Empties the buffer, or with FULL makes all of it input again."
    (setq count 0 tail (if full (length buffer) 0) unread-byte nil)
    self))

(defun reset-stream (stream)
  "Empties a stream's buffer."
  (send stream :reset))

(defun add-descriptor-flag (descriptor flag on)
  (let* ((get-flags 3) (set-flags 4) (flags (unix:fcntl descriptor get-flags 0)))
    (unix:fcntl descriptor set-flags (if on (logior flags flag) (logand flags (lognot flag))))))

(defmethod file-stream
  (:init (descriptor file way &optional (room 8192))
    "A stream on a descriptor, which `close` closes but a collection does not."
    (send-super :init way room 0 (if (eq way :input) 0))
    (setq fd descriptor fname file)
    self)
  (:fd () "The descriptor." fd)
  (:fname () "The file's name." fname)
  (:infd () "The descriptor if this is an input stream." (if (eq direction :input) fd))
  (:outfd () "The descriptor if this is an output stream." (if (eq direction :output) fd))
  (:instream () (if (eq direction :input) self))
  (:outstream () (if (eq direction :output) self))
  (:flag () "The descriptor's status flags." (unix:fcntl fd 3 0))
  (:async (&optional (on t))
    "Has the system send SIGIO when there is input."
    (let ((set-owner 8)) (unix:fcntl fd set-owner (unix:getpid)))
    (add-descriptor-flag fd #o20000 on))
  (:nonblock (&optional (on t)) "Sets O_NONBLOCK." (add-descriptor-flag fd #o4000 on))
  (:read-bytes (size &optional into (start 0))
    "The next SIZE bytes as a string; or INTO, filled from the position START to the position SIZE."
    (cond ((null into) (read-bytes self size))
          ((<= start size (length into)) (replace into (read-bytes self (- size start)) :start1 start))
          (t (error index-error ":read-bytes cannot fill ~s to ~s of a string of ~d bytes"
                    start size (length into)))))
  (:read-bytes-eof () "All that is left, as a string." (read-bytes self))
  (:prin1 (&optional (stream t) &rest notes)
    (print-unreadably self stream
                      (list* (prin1-to-string fname) direction (length buffer) notes))))

(defmethod io-stream
  (:init (in out)
    (setq instream in outstream out)
    self)
  (:instream (&optional new)
    "The half that is read, after replacing it by a stream."
    (if (streamp new) (setq instream new) instream))
  (:outstream (&optional new)
    "The half that is written to, after replacing it by a stream."
    (if (streamp new) (setq outstream new) outstream))
  (:infd () (send instream :infd))
  (:outfd () (send outstream :outfd))
  (:in (&rest message) "Sends a message to the input half." (send* instream message))
  (:out (&rest message) "Sends a message to the output half." (send* outstream message))
  (:fname () (send instream :fname))
  (:flag () (send instream :flag))
  (:async (&optional (on t)) (send instream :async on)))

(defun make-two-way-stream (in out)
  "A stream that reads from one stream and writes to another."
  (unless (and (input-stream-p in) (output-stream-p out))
    (error type-error "make-two-way-stream wants an input and an output stream, got ~s and ~s"
           in out))
  (instance io-stream :init in out))

(defclass broadcast-stream :super stream :slots (destinations))

(defmethod broadcast-stream
  (:init (&rest streams)
    (send-super :init :output 256)
    (setq destinations (flatten streams))
    self)
  (:destinations (&optional streams)
    "The streams that are written to; with an argument, replaces them."
    (setq destinations (or streams destinations)))
  (:flush ()
    "Hands the buffered text to every destination."
    (let ((text (get-output-stream-string self)))
      (setq count 0)
      (dolist (destination destinations)
        (write-string text destination)
        (finish-output destination))))
  (:close ()
    "Closes the destinations."
    (send self :flush)
    (mapc #'close destinations)))

(defun make-broadcast-stream (&rest streams)
  "A stream that writes to each of some others."
  (dolist (destination streams)
    (unless (output-stream-p destination)
      (error type-error "make-broadcast-stream wants output streams, got ~s" destination)))
  (instance* broadcast-stream :init streams))

(defmacro with-open-file (binding &rest body)
  "(with-open-file (variable path option...) form...) closes the file however the forms end."
  (let ((opened (gensym)))
    `(let* ((,opened (open ,@(cdr binding))) (,(car binding) ,opened))
       (unwind-protect (progn ,@body)
         (if ,opened (close ,opened))))))

(defmacro with-output-to-string (binding &rest body)
  "(with-output-to-string (variable) form...) gives what the forms write to the variable."
  `(let ((,(car binding) (make-string-output-stream)))
     ,@body
     (get-output-stream-string ,(car binding))))

(defun open-string (text &key start end)
  (make-string-input-stream text start end))

(defmacro with-input-from-string (binding &rest body)
  "(with-input-from-string (variable string &key start end) form...) lets the forms read it."
  `(let ((,(car binding) (open-string ,@(cdr binding))))
     ,@body))

(defun read-binary-file (path)
  "All the bytes of a file, as a string."
  (let ((in (open path :buffer-size 65536)))
    (unwind-protect (read-bytes in)
      (close in))))

(defun read-array (stream char rank)
  "What the reader does after #nA."
  (funcall (get-dispatch-macro-character #\# #\a nil) stream char rank))

(defun read-float-array (stream char rank)
  "What the reader does after #nF."
  (funcall (get-dispatch-macro-character #\# #\f nil) stream char rank))

(defun read-integer-array (stream char rank)
  "What the reader does after #nI."
  (funcall (get-dispatch-macro-character #\# #\i nil) stream char rank))

(defun read-degree (stream char number)
  "What the reader does after #r: reads radians, and gives degrees."
  (funcall (get-dispatch-macro-character #\# #\r nil) stream char number))

(defun read-radian (stream char number)
  "What the reader does after #d: reads degrees, and gives radians."
  (funcall (get-dispatch-macro-character #\# #\d nil) stream char number))

(defun write-whole-file (path text)
  "Replaces a file's content at once, so that a failure leaves the old file as it was. What a rename
cannot replace, such as a device, is written in place."
  (unless (replace-file path text)
    (with-open-file (out path :direction :output)
      (write-string text out))))

(defmacro with-whole-file ((stream path) &rest body)
  "Collects what the body writes to STREAM, and then hands it to write-whole-file."
  `(write-whole-file ,path (with-output-to-string (,stream) ,@body)))
