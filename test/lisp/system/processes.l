(load (format nil "~a/lisp/processes.l" (unix:getenv "NEREUS_TESTS")))

(test "arguments reach a program as they are"
  (check (read-line (piped-fork "echo" "a; b" "$HOME" 3)) "a; b $HOME 3")
  (check (read-line (piped-fork "echo first" "`second`")) "first `second`"))

(test "a child sees the end of its input, though other children run"
  (let* ((counter (piped-fork "wc" "-c")) (other (piped-fork "cat")))
    (princ "abc" counter)
    (close (send counter :outstream))
    (check (read counter) 3)
    (close other)))

(test "a program that is missing is named, and its stream is at the end"
  (with-errors-kept report
    (check (read-line (piped-fork "no-such-program") nil :end) :end)
    (check (substringp "cannot run no-such-program" (get-output-stream-string report)) t)))

(test "system gives the raw status"
  (check (list (unix:system "exit 3") (unix:system "kill -9 $$")) '(768 9)))

(test "output keeps its order around system and fork"
  (check (run-script '(princ "a") '(unix:system "printf b") '(princ "c")
                     '(when (zerop (unix:fork)) (princ "d") (exit 0))
                     '(unix:wait) '(princ "e"))
         '(0 "abcde")))

(test "the child of a busy process collects, starts threads and ends"
  ;; In a child, a sanitizer's leak check would complain of the threads that stayed behind.
  (unix:putenv "LSAN_OPTIONS=detect_leaks=0")
  (check (run-script '(dotimes (i 3) (sys:thread #'(lambda () (loop (make-list 100)))))
                     '(dotimes (i 5)
                        (when (zerop (unix:fork))
                          (sys:gc)
                          (exit (sys:wait-thread (sys:thread #'+ i 1))))
                        (princ (/ (second (unix:wait)) 256))))
         '(0 "12345")))

(test "a task may fork"
  (check (sys:wait-thread
          (sys:thread #'(lambda ()
                          (let ((pid (unix:fork)))
                            (if (zerop pid) (exit 4) (second (unix:wait pid)))))))
         1024))

(test "an interrupt ends system and its shell"
  (let ((member (sys:thread #'unix:system "exec sleep 1000")))
    (eventually #'(lambda () (memq (state-of member) '(:descriptor :sleep))))
    (sys:interrupt-thread member)
    (check-error (sys:wait-thread member) interrupt "interrupted")))

(test "the environment is set, listed and cleared"
  (unix:putenv "NEREUS_PROBE=a:/b/::c")
  (check (path-list "NEREUS_PROBE") '("a/" "/b/" "./" "c/"))
  (unix:putenv "NEREUS_PROBE")
  (check (unix:getenv "NEREUS_PROBE") nil)
  (check (pathname-name (find-executable "sh")) "sh")
  (check (find-executable "no-such-program") nil))

(test "the calendar follows TZ"
  (unix:putenv "TZ=JST-9")
  (check (unix:localtime 0) #(0 0 9 1 0 70 4 0 nil ("JST" "JST")))
  (check (unix:mktime (unix:localtime 1234567890)) 1234567890)
  (check (unix:asctime (unix:gmtime 0)) (format nil "Thu Jan  1 00:00:00 1970~%")))

(defun listed-p (pid) (probe-file (format nil "/proc/~d" pid)))

(test "a program that nobody waits for is reaped, and keeps its status"
  (let ((pid (get (piped-fork "sh" "-c" "exit 3") :pid)))
    (while (listed-p pid) (unix:usleep 1000))
    (check (unix:wait pid) (list pid 768))
    (check (car (unix:wait pid)) -1)))

(test "another child is left for whoever made it"
  (let ((other (unix:fork)))
    (when (= other 0) (unix::_exit 4))
    (let ((pid (get (piped-fork "true") :pid)))
      (while (listed-p pid) (unix:usleep 1000)))
    (check (listed-p other) :directory)
    (check (unix:wait other) (list other 1024))))
