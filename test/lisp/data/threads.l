;;; Packages and hash tables under racing threads.

(sys:make-thread 8)

(test "threads that intern the same names get the same symbols"
  (make-package "RACE")
  (flet ((intern-all () (let (all) (dotimes (i 3000 all) (push (intern (string i) "RACE") all)))))
    (let ((results (mapcar #'sys:wait-thread
                           (mapcar #'(lambda (i) (sys:thread #'intern-all)) '(1 2 3 4)))))
      (check (every #'(lambda (result) (equal result (car results))) results) t))))

(test "threads fill one table and lose nothing"
  (let ((table (make-hash-table :test #'equal)))
    (flet ((fill-table (worker)
             (dotimes (i 2000)
               (setf (gethash (list i) table) i
                     (gethash (list worker i) table) i)
               (when (oddp i) (remhash (list worker i) table)))))
      (mapc #'sys:wait-thread
            (mapcar #'(lambda (worker) (sys:thread #'fill-table worker)) '(0 1 2 3 4 5 6 7))))
    (check (list (hash-table-count table) (length (send table :list))) '(10000 10000))
    (check (gethash '(7 1998) table) 1998)))

(test "readers and walkers survive a table that is cleared and rehashed under them"
  (let ((table (make-hash-table :test #'(lambda (a b) (= a b)))))
    (flet ((churn (worker)
             (let ((wrong 0))
               (dotimes (i 3000 wrong)
                 (let ((key (mod i 50)))
                   (case worker
                     (0 (when (zerop key) (clrhash table)))
                     (1 (when (zerop key)
                          (send table :hash-function (if (oddp (/ i 50)) #'1+ #'-))))
                     (2 (maphash #'(lambda (key value) (remhash key table)) table))
                     (t (setf (gethash key table) (list key))))
                   (unless (member (gethash key table) (list nil (list key)) :test #'equal)
                     (incf wrong)))))))
      (check (mapcar #'sys:wait-thread
                     (mapcar #'(lambda (worker) (sys:thread #'churn worker)) '(0 1 2 3 4 5)))
             '(0 0 0 0 0 0)))))
