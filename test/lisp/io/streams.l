;;; Streams.

(defun put-file (name text) (with-open-file (out name :direction :output) (princ text out)))

(test "the slots are the stream's state"
  (let ((in (make-string-input-stream "abcd")))
    (read-char in)
    (check (list (in . count) (in . tail) (send in :tail-string)) '(1 4 "bcd"))
    (setq (in . buffer) "wxyz" (in . count) 2)
    (check (read-line in) "yz"))
  (let ((out (make-string-output-stream 8)))
    (princ "abc" out)
    (setq (out . count) 1)
    (princ "Z" out)
    (check (get-output-stream-string out) "aZ")))

(test "slots that hold nonsense do no harm"
  (let ((in (make-string-input-stream "ab")))
    (setq (in . tail) 1000000 (in . count) -5)
    (check (read-line in) "ab")
    (setq (in . buffer) 5)
    (check-error (read in) type-error "buffer"))
  (let ((loop (make-two-way-stream *standard-input* *standard-output*)))
    (setq (loop . outstream) loop)
    (check-error (princ 1 loop) type-error "output stream")))

(test "a line is flushed when it ends"
  (with-open-file (out "lines" :direction :output)
    (check (list (progn (princ "a" out) (file-size "lines"))
                 (progn (format out "b~%") (file-size "lines"))
                 (progn (print 1 out) (file-size "lines")))
           '(0 3 5))))

(test "read-line drops the CR of a CR LF, wherever the buffer ends"
  (put-file "dos" (format nil "ab~c~%~c~%c~cd" #\return #\return #\return))
  (with-open-file (in "dos" :buffer-size 3)
    (check (mapcar #'length (read-lines in)) '(2 0 3))))

(test "a closed stream says so"
  (let ((out (open "closed" :direction :output)))
    (check (list (close out) (close out) (output-stream-p out)) '(t nil nil))
    (check-error (princ 1 out) io-error "closed")))

(test "a stream that was dropped loses nothing"
  (princ "kept" (open "dropped" :direction :output))
  (sys:gc)
  (check (read-binary-file "dropped") "kept"))

(test "a full disk is reported"
  (check-error (with-open-file (out "/dev/full" :direction :output) (princ "x" out))
               io-error "no space left")
  (check-error (with-open-file (out "/dev/full" :direction :output) (print 1 out))
               io-error "/dev/full"))

(test "a pipe whose reader has gone is an error, not a signal"
  (let ((child (piped-fork "true")))
    (read-line child nil)
    (check-error (dotimes (i 100000) (print i child)) io-error "broken pipe")))

(test "open names the file and the cause"
  (check-error (open "absent") io-error "\"absent\": no such file")
  (check-error (read-line (open ".")) io-error "is a directory")
  (check-error (open (format nil "a~cb" 0)) error "NUL")
  (put-file "kept" "old")
  (check (open "kept" :direction :output :if-exists nil) nil)
  (check-error (open "kept" :direction :output :if-exists :typo) error ":if-exists")
  (check (read-binary-file "kept") "old"))

(test "a subclass empties and fills its own buffer"
  (defclass chunks :super stream :slots (seen))
  (defmethod chunks
    (:flush () (push (subseq buffer 0 count) seen) (setq count 0))
    (:fill () (if seen (setq buffer (pop seen) count 0 tail (length buffer)))))
  (let ((out (instance chunks :init :output 4)) (in (instance chunks :init :input "")))
    (princ "(abc defg)" out)
    (finish-output out)
    (check (chunks-seen out) '("g)" " def" "(abc"))
    (setf (chunks-seen in) (reverse (chunks-seen out)))
    (check (list (read in) (read in nil :end)) '((abc defg) :end))))

(test "a question is repeated until it is answered"
  (let* ((out (make-string-output-stream))
         (*terminal-io* (make-two-way-stream (make-string-input-stream (format nil "what~%No~%"))
                                             out)))
    (check (y-or-n-p "Move ~a? " 'arm) nil)
    (check (get-output-stream-string out) "Move arm? (Y or N): Move arm? (Y or N): ")))
