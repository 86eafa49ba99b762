;;; What both sides of actionlib share, and the client.

(in-package "ROS")

(announce '(simple-action-client goal-status-to-string *simple-goal-state-pending*
            *simple-goal-state-active* *simple-goal-state-done*))

;;; The states of actionlib_msgs/GoalStatus
(defconstant +pending+ 0)
(defconstant +active+ 1)
(defconstant +preempted+ 2)
(defconstant +succeeded+ 3)
(defconstant +aborted+ 4)
(defconstant +rejected+ 5)
(defconstant +preempting+ 6)
(defconstant +recalling+ 7)
(defconstant +recalled+ 8)
(defconstant +lost+ 9)

(defconstant *simple-goal-state-pending* 0 "The goal has been sent.")
(defconstant *simple-goal-state-active* 1 "The server works on the goal.")
(defconstant *simple-goal-state-done* 2 "The goal has ended, or none has been sent.")

(defconstant +status-memory+ 5 "The seconds for which an ended goal stays in a server's status.")

(defun goal-status-to-string (state)
  "The symbol of the constant of actionlib_msgs/GoalStatus that has this value."
  (funcall (intern "GOALSTATUS-TO-SYMBOL"
                   (symbol-package (send (type-class "actionlib_msgs/GoalStatus") :name)))
           state))

(defun user::goal-status-to-string (state)
  "The same as ros::goal-status-to-string."
  (goal-status-to-string state))

(defun blank-action (who class)
  (let ((action (and (classp class) (instance class :init))))
    (unless (and action (find-method action :action_goal))
      (error type-error "a ~a wants the class of an action, such as actionlib::TestAction, got ~s"
             who class))
    action))

(defun action-part (action part &optional inner arguments)
  "A new ActionGoal, ActionResult or ActionFeedback, whose inner message is sent the arguments."
  (let ((made (instance (class (send action part)) :init)))
    (if arguments (send* made inner arguments))
    made))

(defun as-action-part (action part inner given)
  "The outer message, from itself, from the inner one, or from nil."
  (if (and given (equal (send given :md5sum-) (send (send action part) :md5sum-)))
      given
    (action-part action part inner (and given (list given)))))

(defun action-topic (name-space part)
  "A remapping of the action's name moves all five topics."
  (let ((own (resolved (format nil "~a/~a" name-space part))))
    (if (string= own (full-name (expand-name name-space *naming*) part))
        (resolved (full-name (resolved name-space) part))
      own)))

(defun send-to-action (name-space part message)
  (publish (action-topic name-space part) message))

(defun run-action-callback (name function &rest arguments)
  (and function (reporting-errors name (apply function arguments) nil)))

;;; What a client knows of its goal

(defclass goal-progress :super object
  :slots (action-goal latest-goal-status latest-result _is-listed _in-doubt-since))

(defmethod goal-progress
  (:init (&optional sent)
    (setq action-goal sent latest-goal-status (make-message "actionlib_msgs/GoalStatus"))
    (if sent (send latest-goal-status :goal_id (send sent :goal_id)))
    self)
  (:action-goal () action-goal)
  (:state () (send latest-goal-status :status))
  (:latest-goal-status () latest-goal-status)
  (:latest-result () latest-result)
  (:concerns (status)
    (and action-goal (string= (send status :goal_id :id) (send latest-goal-status :goal_id :id))))
  (:take-result (result) (setq latest-result result latest-goal-status (send result :status)))
  (:take-statuses (statuses)
    "An end counts only with its result. Gives t if that has been missing for too long."
    (let ((own (find-if #'(lambda (status) (send self :concerns status)) statuses)))
      (cond ((and own (memq (send own :status) (list +pending+ +active+ +preempting+ +recalling+)))
             (setq latest-goal-status own _is-listed t _in-doubt-since nil)
             nil)
            ((not (or own _is-listed)) nil)
            ((null _in-doubt-since) (setq _is-listed t _in-doubt-since (unix:monotonic-time)) nil)
            ((> (- (unix:monotonic-time) _in-doubt-since) (/ +status-memory+ 2.0))
             (if own (setq latest-goal-status own) (send latest-goal-status :status +lost+))
             t)))))

;;; The client

(defclass simple-action-client :super object
  :slots (name-space action-spec comm-state simple-state groupname
          feedback-cb active-cb done-cb _last-status _anchor))

(defun follow-action-topic (client anchor part class selector queue-size group)
  "The anchor is (weak-reference . client). Its second half is there only while a goal runs, so that a
client that the program has dropped can be collected, and its subscriptions then end."
  (let ((name (action-topic (send client :name) part)))
    (add-subscription "an action client" name class (forwarder anchor name selector) queue-size group
                      anchor)))

(defun forwarder (anchor name selector)
  #'(lambda (message)
      (let ((client (sys:weak-value (car anchor))))
        (if client (send client selector message) (end-subscription name anchor)))))

(defmethod simple-action-client
  (:init (name class &key ((:groupname group)))
    "CLASS is that of the action, such as actionlib::TestAction."
    (need-node "simple-action-client")
    (setq name-space name action-spec (blank-action "client" class) groupname group
          comm-state (instance goal-progress :init) simple-state *simple-goal-state-done*
          _anchor (list (sys:make-weak-reference self)))
    (add-publication "an action client" (action-topic name "goal") (class (send action-spec :action_goal))
                     50 nil)
    (add-publication "an action client" (action-topic name "cancel") (type-class "actionlib_msgs/GoalID")
                     50 nil)
    (let ((number (ensure-group group)))
      (follow-action-topic self _anchor "status" (type-class "actionlib_msgs/GoalStatusArray")
                           :goal-status-cb 8 number)
      (follow-action-topic self _anchor "feedback" (class (send action-spec :action_feedback))
                           :action-feedback-cb 8 number)
      (follow-action-topic self _anchor "result" (class (send action-spec :action_result))
                           :action-result-cb 50 number))
    self)
  (:name () "The action's name." name-space)
  (:name-space () "The same as :name." name-space)
  (:spin-once () "Runs the callbacks of its group." (spin-once groupname))
  (:connected-p (&rest parts)
    (every #'(lambda (part)
               (> (count-peers (action-topic name-space part) (member part '("goal" "cancel") :test #'string=))
                  0))
           parts))
  (:wait-for-server (&optional seconds)
    "Spins until a server is connected. Gives nil after SECONDS."
    (need-node "simple-action-client")
    (wait-until #'(lambda () (send self :connected-p "goal" "cancel" "feedback" "result"))
                seconds :group (group-number groupname)))

  (:make-goal-instance (&rest arguments)
    "A new ActionGoal, whose goal is sent the arguments."
    (action-part action-spec :action_goal :goal arguments))
  (:send-goal (goal &key ((:feedback-cb on-feedback)) ((:active-cb on-active)) ((:done-cb on-done)))
    "Sends a Goal or an ActionGoal, and follows it from now on. The callbacks get the ActionFeedback,
nothing, and the state and the Result. The first stays in force for later goals."
    (let ((whole (as-action-part action-spec :action_goal :goal goal)) (now (time-now)))
      (send whole :header :stamp now)
      (send whole :goal_id (make-message "actionlib_msgs/GoalID"
                                         :stamp now
                                         :id (format nil "~a-~d-~a" (get-name) (new-id) (stamp-text (clock t)))))
      (flet ((kept (function) (and function (kept-function "simple-action-client" function))))
        (setq feedback-cb (or (kept on-feedback) feedback-cb) active-cb (kept on-active)
              done-cb (kept on-done)))
      (setq comm-state (instance goal-progress :init whole) simple-state *simple-goal-state-pending*
            _last-status (clock))
      (setf (cdr _anchor) self)
      (send-to-action name-space "goal" whole)))
  (:wait-for-result (&key (timeout 0) return-if-server-down (maximum-status-interval 5) wait-rate)
    "Spins until the goal ends, and gives t if it has succeeded. A timeout of 0 is none."
    (need-node "simple-action-client")
    (when (send comm-state :action-goal)
      (wait-until #'(lambda ()
                      (or (eq simple-state *simple-goal-state-done*)
                          (and return-if-server-down
                               (or (not (send self :connected-p "result"))
                                   (> (- (clock) _last-status) (nanoseconds maximum-status-interval))))))
                  (and timeout (> timeout 0) timeout)
                  :group (group-number groupname) :poll 0.1)
      (= (send comm-state :state) +succeeded+)))
  (:send-goal-and-wait (goal &key (timeout 0))
    "Sends a goal and waits. Unless it succeeds, cancels it and waits again. Ask :get-state afterwards."
    (send self :send-goal goal)
    (unless (send self :wait-for-result :timeout timeout)
      (when (running-p)
        (send self :cancel-goal)
        (send self :wait-for-result :timeout timeout))))
  (:cancel-goal ()
    "Asks the server to cancel the goal, and does not wait."
    (and (send comm-state :action-goal)
         (send-to-action name-space "cancel"
                         (make-message "actionlib_msgs/GoalID"
                                       :id (send (send comm-state :latest-goal-status) :goal_id :id)))))
  (:cancel-all-goals ()
    "Asks the server to cancel the goals of all clients."
    (send-to-action name-space "cancel" (make-message "actionlib_msgs/GoalID")))

  (:get-state ()
    "A state of actionlib_msgs/GoalStatus. Recalling shows as pending, and preempting as active."
    (let ((state (send comm-state :state)))
      (cond ((= state +recalling+) +pending+) ((= state +preempting+) +active+) (t state))))
  (:get-result ()
    "The Result, which is a default one until it has come."
    (send (or (send comm-state :latest-result) (action-part action-spec :action_result)) :result))
  (:get-goal-status-text () "The server's text." (send (send comm-state :latest-goal-status) :text))

  (:goal-status-cb (statuses)
    "Is sent each GoalStatusArray."
    (setq _last-status (clock))
    (unless (eq simple-state *simple-goal-state-done*)
      (send self :follow-state (send comm-state :take-statuses (send statuses :status_list)))))
  (:action-feedback-cb (feedback)
    "Is sent each ActionFeedback, whichever goal it is for."
    (when (send comm-state :concerns (send feedback :status))
      (unless (eq simple-state *simple-goal-state-done*)
        (send comm-state :take-statuses (list (send feedback :status)))
        (send self :follow-state nil))
      (run-action-callback name-space feedback-cb feedback)))
  (:action-result-cb (result)
    "Is sent each ActionResult, whichever goal it is for."
    (when (and (send comm-state :concerns (send result :status)) (not (send comm-state :latest-result)))
      (send comm-state :take-result result)
      (unless (eq simple-state *simple-goal-state-done*) (send self :follow-state t))))
  (:follow-state (has-ended)
    (let ((followed comm-state))
      (when (and (eq simple-state *simple-goal-state-pending*)
                 (memq (send followed :state) (list +active+ +preempting+ +preempted+ +succeeded+ +aborted+)))
        (setq simple-state *simple-goal-state-active*)
        (run-action-callback name-space active-cb))
      (when (and has-ended (eq followed comm-state)) ; unless that callback has sent the next goal
        (setq simple-state *simple-goal-state-done*)
        (setf (cdr _anchor) nil)
        (run-action-callback name-space done-cb (send self :get-state) (send self :get-result))))))
