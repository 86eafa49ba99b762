(load (format nil "~a/lisp/processes.l" (unix:getenv "NEREUS_TESTS")))

(test "file calls take pathnames, and give minus errno"
  (check (unix:mkdir (pathname "d")) t)
  (put-file "d/f" "hello world")
  (check (list (unix:link "d/f" "g") (unix:symlink "g" "h") (unix:access "h" 4)) '(t t t))
  (check (nth 4 (unix:stat "h")) 2)
  (check (list (unix:rmdir "d") (unix:stat "absent") (unix:access "g" 1)) '(-39 -2 -13))
  (check-error (unix:unlink (coerce '(103 0 104) string)) type-error "NUL"))

(test "descriptors are read, moved and closed"
  (let ((fd (unix::open-descriptor "g" unix::o_rdonly)) (buffer (make-string 5)))
    (check (list (unix:lseek fd 6) (unix:uread fd buffer) buffer) '(6 5 "world"))
    (check-error (unix:uread fd buffer 6) index-error "do not fit")
    (check (list (unix:uclose fd) (unix:uclose fd) (unix:uread fd buffer) (unix:write fd "a"))
           '(t 9 -9 -1))))

(test "a long write to a pipe arrives whole, and a broken pipe kills nobody"
  (let* ((pipe (unix:pipe))
         (writer (sys:thread #'unix:write pipe (make-string 300000)))
         (buffer (make-string 10000))
         (total 0))
    (while (< total 300000) (incf total (unix:uread pipe buffer)))
    (check (sys:wait-thread writer) 300000)
    (close (send pipe :instream))
    (check (unix:write pipe "a") -1)))

(test "flock keeps out a second holder"
  (with-open-file (a "g")
    (with-open-file (b "g")
      (check (list (unix:flock a 2) (unix:flock b 6) (unix:flock a 8) (unix:flock b 6))
             '(0 -11 0 0)))))

(test "two mappings share a file, and one for input does not change it"
  (let ((writer (map-file "g" :direction :io)) (reader (map-file "g")))
    (replace writer "HELLO")
    (check (copy-seq reader) "HELLO world")
    (replace reader "other")
    (check (with-open-file (in "g") (read-line in)) "HELLO world")
    (check (list (unix:munmap writer) (length writer)) '(t 0)))
  (check-error (map-file "g" :length 5000) value-error "cannot map")
  (check-error (map-file "absent") io-error "absent"))

(test "peek and poke stay inside a vector"
  (let ((bytes (make-string 9)))
    (sys:poke -2 bytes 1 :long)
    (check (list (sys:peek bytes 1 :long) (sys:peek bytes 1 :pointer) (sys:peek bytes 1 :byte))
           '(-2 18446744073709551614 254))
    (check-error (sys:peek bytes 2 :long) index-error)
    (check-error (sys:poke 1 bytes 9 :byte) index-error))
  (check (sys:peek (float-vector 1 2.5) 8 :double) 2.5)
  (let ((text "abc"))
    (check (sys:peek (+ (sys:address text) 16) :byte) #\a))
  (check-error (sys:peek 0 :byte) type-error "an address"))

(test "a terminal's modes are read and set"
  (let ((master (unix::open-descriptor "/dev/ptmx" unix::o_rdwr)))
    (flet ((echoes () (logtest 8 (sys:peek (unix:tcgets master) 12 :integer))))
      (check (unix:isatty master) t)
      (check (progn (tty-raw master) (echoes)) nil)
      (check (progn (tty-cooked master) (echoes)) t))
    (unix:uclose master))
  (check (unix:tcgetattr (unix:pipe)) -25))

(test "a message queue carries bytes and forms"
  (let* ((key (+ #x4e000000 (unix:getpid))) (queue (unix:msgget key #o600)) (buffer (make-string 3)))
    (unwind-protect
        (let ((out (make-msgq-output-stream key)))
          (unix:msgsnd queue "abc" nil 4)
          (check (list (unix:msgrcv queue buffer) buffer) '((4 3) "abc"))
          (print '(1 two) out)
          (finish-output out)
          (check (read (make-msgq-input-stream key)) '(1 two)))
      (unix:msgctl queue 0))))
