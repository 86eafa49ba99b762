;;; Reports on the samples that sys:stop-profile gives.

(defun frame-label (name)
  "One line of text with no semicolon in it, as folded stacks need."
  (substitute-if #\_ #'(lambda (code) (or (< code 32) (= code #\;)))
                 (cond ((memq name '(:collector :compiler :deep :top))
                        (format nil "[~a]" (string-downcase name)))
                       ((atom name) (format nil "~s" name))
                       ((not (eq (first name) 'lambda)) (format nil "~s ~s" (first name) (second name)))
                       ((rest name) (format nil "lambda (~a:~d)" (second name) (third name)))
                       (t "lambda"))))

(defun labelled-samples (samples)
  "Turns each stack into strings, outermost first. Labels that are equal are eq. The profiler's own
start and stop are left out."
  (let ((by-name (make-hash-table :test #'equal))
        (by-text (make-hash-table :test #'equal))
        (*package* (find-package "USER")))
    (flet ((label (name)
             (or (gethash name by-name)
                 (let ((text (frame-label name)))
                   (setf (gethash name by-name)
                         (or (gethash text by-text) (setf (gethash text by-text) text)))))))
      (mapcar #'(lambda (sample)
                  (let (stack)
                    (dolist (name (first sample))
                      (when (eq name 'call-profiled) (return))
                      (push (label name) stack))
                    (cons (or stack (list (label :top))) (rest sample))))
              (remove-if #'(lambda (sample)
                             (or (memq 'sys:stop-profile (first sample))
                                 (memq 'sys:start-profile (first sample))))
                         samples)))))

(defun profile-rows (samples)
  "A list of (label self-seconds total-seconds self-bytes total-bytes), the busiest first."
  (let ((rows (make-hash-table :test #'eq))
        (last-counted (make-hash-table :test #'eq))
        all)
    (dolist (sample samples)
      (let (row)
        (dolist (label (first sample))
          (setq row (or (gethash label rows)
                        (setf (gethash label rows) (first (push (list label 0.0 0.0 0 0) all)))))
          (unless (eq (gethash label last-counted) sample) ; recursion counts once
            (setf (gethash label last-counted) sample)
            (incf (nth 2 row) (second sample))
            (incf (nth 4 row) (third sample))))
        (incf (nth 1 row) (second sample))
        (incf (nth 3 row) (third sample))))
    (stable-sort (sort all #'> #'third) #'> #'second)))

(defun sys:report-profile (samples &key (stream *error-output*) (threshold 0.5))
  "Prints a table of time and allocation by function. It leaves out the functions whose totals are
both below the threshold, in percent of the whole, or of 0.1 s and 10 MB if the whole is less."
  (setq samples (labelled-samples samples))
  (let ((seconds (reduce #'+ (mapcar #'second samples) :initial-value 0.0))
        (bytes (reduce #'+ (mapcar #'third samples) :initial-value 0)))
    (flet ((percent (part whole) (if (zerop whole) 0.0 (/ (* 100.0 part) whole))))
      (format stream "Profile: ~,3f s of processor time, ~,1f MB allocated~%" seconds (/ bytes 1e6))
      (format stream "  self s  self %  total %    self MB   total MB  function~%")
      (dolist (row (profile-rows samples))
        (destructuring-bind (label self total self-bytes total-bytes) row
          (when (>= (max (percent total (max seconds 0.1)) (percent total-bytes (max bytes 1e7)))
                    threshold)
            (format stream "~8,3f ~7,1f ~8,1f ~10,1f ~10,1f  ~a~%"
                    self (percent self seconds) (percent total seconds)
                    (/ self-bytes 1e6) (/ total-bytes 1e6) label)))))
    (finish-output stream)
    nil))

(defun write-folded (samples stream weight)
  (let ((sums (make-hash-table :test #'equal)) lines)
    (dolist (sample (labelled-samples samples))
      (let ((line (with-output-to-string (text)
                    (princ (first (first sample)) text)
                    (dolist (label (rest (first sample)))
                      (format text ";~a" label)))))
        (unless (gethash line sums) (push line lines))
        (incf (gethash line sums 0) (funcall weight sample))))
    (dolist (line (sort lines #'string<))
      (when (plusp (gethash line sums))
        (format stream "~a ~d~%" line (gethash line sums))))))

(defun sys:write-folded-stacks (samples file &optional (measure :time))
  "Writes a line for each stack, as flame graph tools read them: microseconds for :time, or :bytes."
  (let ((weight (case measure
                  (:time #'(lambda (sample) (round (* 1e6 (second sample)))))
                  (:bytes #'third)
                  (t (error value-error "sys:write-folded-stacks wants :time or :bytes, got ~s"
                            measure)))))
    (with-whole-file (stream file)
      (write-folded samples stream weight))
    file))

(defun writable-path (file)
  "Fails now rather than after the run, and stays right if the program changes its folder."
  (when file
    (close (open file :direction :output :if-exists :append :if-does-not-exist :create))
    (namestring (truename file))))

(defun begin-profile (stacks bytes &optional (stream *error-output*))
  "Starts a profile, and gives the function that ends it and reports."
  (let ((stacks (writable-path stacks))
        (bytes (writable-path bytes))
        (process (unix:getpid)))
    (sys:start-profile)
    #'(lambda ()
        (let ((samples (sys:stop-profile)))
          (when (= process (unix:getpid))
            (sys:report-profile samples :stream stream)
            (when stacks (sys:write-folded-stacks samples stacks :time))
            (when bytes (sys:write-folded-stacks samples bytes :bytes)))))))

(defun call-profiled (function &key stacks bytes (stream *error-output*))
  (let ((finish (begin-profile stacks bytes stream)))
    (unwind-protect (funcall function)
      (funcall finish))))

(defmacro sys:profile (form &rest options)
  "Evaluates the form, and prints where the time and the allocation of all threads went meanwhile.
The options :stacks and :bytes name files for folded stacks, and :stream takes the table."
  `(call-profiled #'(lambda () ,form) ,@options))
