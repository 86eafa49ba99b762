;;; Finding the texts that define a package's messages and services.
;;;
;;; A source is (name place text), where the place names it in errors. The first of a name counts.

(in-package "ROS")

(defparameter *own-definitions*
  '(("std_msgs" ("Header.msg" "uint32 seq" "time stamp" "string frame_id"))
    ("roseus"
     ("String.msg" "string data")
     ("StringStamped.msg" "Header header" "string data")
     ("AddTwoInts.srv" "int64 a" "int64 b" "---" "int64 sum")
     ("StringString.srv" "string str" "---" "string str"))
    ("roscpp"
     ("Logger.msg" "string name" "string level")
     ("Empty.srv" "---")
     ("GetLoggers.srv" "---" "Logger[] loggers")
     ("SetLoggerLevel.srv" "string logger" "string level" "---"))
    ("actionlib_tutorials"
     ("Fibonacci.action" "int32 order" "---" "int32[] sequence" "---" "int32[] sequence")
     ("Averaging.action" "int32 samples" "---" "float32 mean" "float32 std_dev" "---"
      "int32 sample" "float32 data" "float32 mean" "float32 std_dev")))
  "The types that programs expect of roseus, as files of lines, for where they are not installed.")

(defun lines-text (lines)
  (format nil "~{~a~%~}" lines))

(defun package-folders (package search-again)
  "Its own folder, and those in which catkin puts the messages that it makes of actions."
  (let ((own (find-ros-package package search-again)))
    (and own
         (cons own (remove own (mapcar #'(lambda (share) (file-below share package))
                                       (lisp::workspace-shares))
                           :test #'string=)))))

(defun stem-of (file kind)
  "The name of a file without its type, or nil unless that type is KIND."
  (let ((dot (position #\. file)))
    (and dot (> dot 0) (string= (subseq file (1+ dot)) kind) (subseq file 0 dot))))

(defun file-sources (package folders kind)
  (let (sources)
    (dolist (folder folders)
      (dolist (file (directory (file-below folder kind)))
        (let ((name (stem-of file kind)) (path (file-below folder kind file)))
          (if name (push (list name path (read-binary-file path)) sources)))))
    (dolist (file (cdr (assoc package *own-definitions* :test #'string=)))
      (let ((name (stem-of (car file) kind)))
        (if name (push (list name (car file) (lines-text (cdr file))) sources))))
    (nreverse sources)))

(defun split-sections (source count &optional without-comments)
  "The texts between the lines of dashes. Each starts with as many empty lines as stand before it in
the file, so that errors name the right one."
  (let ((text (third source)) (start 0) (lines 0) sections section)
    (while (< start (length text))
      (let* ((end (or (position #\newline text :start start) (length text)))
             (line (subseq text start end)))
        (incf lines)
        (cond ((starts-with-p "---" (string-left-trim '(9 32) line))
               (push (lines-text (nreverse section)) sections)
               (setq section (make-list lines :initial-element "")))
              (t (push (if without-comments (subseq line 0 (position #\# line)) line) section)))
        (setq start (1+ end))))
    (push (lines-text (nreverse section)) sections)
    (unless (= (length sections) count)
      (error io-error "~a: it should have ~d parts between lines of ---, but has ~d"
             (second source) count (length sections)))
    (nreverse sections)))

(defun action-sources (source)
  "The seven messages of an action."
  (let ((name (first source)) (place (second source)))
    (flet ((made (suffix &rest lines) (list (format nil "~a~a" name suffix) place (lines-text lines)))
           (field (suffix field) (format nil "~a~a ~a" name suffix field)))
      (append (mapcar #'made '("Goal" "Result" "Feedback") (split-sections source 3))
              (list (made "ActionGoal" "Header header" "actionlib_msgs/GoalID goal_id"
                          (field "Goal" "goal"))
                    (made "ActionResult" "Header header" "actionlib_msgs/GoalStatus status"
                          (field "Result" "result"))
                    (made "ActionFeedback" "Header header" "actionlib_msgs/GoalStatus status"
                          (field "Feedback" "feedback"))
                    (made "Action" (field "ActionGoal" "action_goal")
                          (field "ActionResult" "action_result")
                          (field "ActionFeedback" "action_feedback")))))))

(defun message-sources (package folders)
  (let ((messages (file-sources package folders "msg")))
    (dolist (action (file-sources package folders "action") messages)
      (unless (assoc (format nil "~aAction" (first action)) messages :test #'string=)
        (handler-case (setq messages (append messages (action-sources action)))
          (io-error (failure) (ros-error "cannot define an action: ~a" (send failure :message))))))))
