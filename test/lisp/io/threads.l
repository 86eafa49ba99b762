;;; Streams that threads share.

(test "lines from threads stay whole"
  (sys:make-thread 4)
  (with-open-file (out "shared" :direction :output :buffer-size 50)
    (mapc #'sys:wait-thread
          (mapcar #'(lambda (id)
                      (sys:thread #'(lambda () (dotimes (i 500) (format out "~a ~a ~a~%" id i id)))))
                  '(1 2 3 4))))
  (with-open-file (in "shared" :buffer-size 50)
    (let ((lines (mapcan #'sys:wait-thread
                         (mapcar #'(lambda (id) (sys:thread #'read-lines in)) '(1 2 3 4)))))
      (check (length (remove-duplicates lines :test #'equal)) 2000)
      (check (every #'(lambda (line) (= (char line 0) (char line (1- (length line))))) lines) t))))

(test "threads that read, print, spoil and close one stream do no harm"
  (let* ((text (format nil "~{(~a \"b\" #f(1 2)) ~}" (make-list 300 :initial-element 'a)))
         (in (make-string-input-stream text))
         (out (make-string-output-stream 1))
         (jobs (list #'(lambda (i) (read in nil))
                     #'(lambda (i) (read-line in nil) (print i out))
                     #'(lambda (i) (setq (in . count) i (out . count) (* i 7)) (princ text out))
                     #'(lambda (i) (setq (in . buffer) (subseq text i) (out . buffer) (make-string 2))
                         (if (= i 299) (close in))))))
    (check (mapcar #'sys:wait-thread
                   (mapcar #'(lambda (job)
                               (sys:thread #'(lambda ()
                                               (dotimes (i 300 :done) (ignore-errors (funcall job i))))))
                           jobs))
           '(:done :done :done :done))))
