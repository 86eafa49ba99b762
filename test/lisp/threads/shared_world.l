;;; Eight threads change the same packages, classes, table and stream at once.

(defconstant workers 8)
(defconstant rounds 150)

(defclass part :super propertied-object :slots (weight))
(defmethod part (:weight () weight) (:init (w) (setq weight w) self))

(setq table (make-hash-table :test #'equal)
      transcript (make-string-output-stream)
      start (sys:make-semaphore))

(defun work (me)
  (sys:sema-wait start)
  (let (symbols (total 0))
    (dotimes (i rounds)
      (push (intern (format nil "SHARED-~d" i) "USER") symbols)
      (let ((name (intern (format nil "PART-~d-~d" me i) "USER"))
            (selector (intern (format nil "M-~d-~d" me i) "KEYWORD")))
        (eval `(defclass ,name :super part :slots (extra)))
        (eval `(defmethod ,name (:weight () (1+ (send-super :weight)))))
        (eval `(defmethod part (,selector () ,i)))
        (let ((object (send (instantiate (symbol-value name)) :init i)))
          (incf total (- (send object :weight) (send object selector)))
          (setf (gethash (list me i) table) object)
          (format transcript "~s~%" (list me i name)))))
    (list total symbols)))

(setq members (let (all) (dotimes (me workers all) (push (sys:thread #'work me) all))))
(dotimes (me workers) (sys:sema-post start))
(setq results (mapcar #'sys:wait-thread members))

(test "every class has its own method and the inherited one"
  (check (mapcar #'first results) (make-list workers :initial-element rounds))
  (check (length (send part :methods)) (+ 2 (* workers rounds))))

(test "a name gives all threads the same symbol"
  (dolist (result results)
    (check (every #'eq (second result) (second (first results))) t)))

(test "the table has every entry"
  (check (hash-table-count table) (* workers rounds))
  (dotimes (me workers)
    (dotimes (i rounds)
      (check (send (gethash (list me i) table) :weight) (1+ i)))))

(test "every line was written whole"
  (let ((in (make-string-input-stream (get-output-stream-string transcript))) (count 0) line)
    (while (setq line (read in nil nil))
      (check (symbol-name (third line)) (format nil "PART-~d-~d" (first line) (second line)))
      (incf count))
    (check count (* workers rounds))))
