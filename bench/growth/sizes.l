;;; Work that once took time in the square of its size, or worse. (measure NAME SIZE) prints the
;;; processor's microseconds.

(defun new-names (count) (let (names) (dotimes (i count names) (push (gensym) names))))

(defun descend (depth)
  (if (= depth 0) 0 (progn (ignore-errors (car depth)) (1+ (descend (1- depth))))))

(defun undefined-calls (names)
  (eval `(let ((never nil) ,@names) ,@(mapcar #'(lambda (name) `(if never (not-yet-defined ,name))) names))))

(defun ignored-errors (names) (descend (length names)))
(defun tags (names) (eval `(tagbody ,@(mapcan #'(lambda (tag) `((go ,tag) ,tag)) names))))
(defun packages (names) (dolist (name names) (make-package (string name))))

(defun sequential-variables (names)
  (eval `(let* ((start 0) ,@(mapcar #'(lambda (name) `(,name (when start (1+ start)))) names)) start)))

(defclass crowded)
(defun methods-of-one-class (names)
  (dolist (name names) (eval `(defmethod crowded (,(intern (string name) *keyword-package*) () 1)))))

(defun processor-time () (let ((usage (unix:getrusage 0))) (+ (car usage) (cadr usage))))

(defun measure (work size)
  (let ((names (new-names size)) (start (processor-time)))
    (funcall work names)
    (format t "~%@@ ~d~%" (round (* 1e6 (- (processor-time) start))))))
