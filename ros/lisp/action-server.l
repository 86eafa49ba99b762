;;; The server of actionlib. It works on one goal, and at most one more waits for it to end.

(in-package "ROS")

(announce '(simple-action-server))

(defclass simple-action-server :super object
  :slots (name-space action-spec groupname execute-cb accept-cb preempt-cb goal pending-goal
          _is-preempted _is-executing _ended _sequence _lock))

(defun status-of (action-goal state &optional (text ""))
  (make-message "actionlib_msgs/GoalStatus" :goal_id (send action-goal :goal_id) :status state :text text))

(defun cancels-p (request action-goal)
  "A request names one goal, or all up to its stamp, or both; or with neither, all."
  (let ((id (send request :id)) (stamp (send (send request :stamp) :to-nsec)))
    (and action-goal
         (or (and (string= id "") (= stamp 0))
             (string= id (send action-goal :goal_id :id))
             (and (/= stamp 0) (<= (send (send action-goal :goal_id :stamp) :to-nsec) stamp))))))

(defmethod simple-action-server
  (:init (name class &key ((:execute-cb on-execute)) ((:accept-cb on-accept)) ((:preempt-cb on-preempt))
               ((:groupname group)))
    "CLASS is that of the action. Each callback gets the server and the ActionGoal."
    (need-node "simple-action-server")
    (flet ((kept (function) (and function (kept-function "simple-action-server" function)))
           (offer (part class latch)
             (add-publication "an action server" (action-topic name part) class 50 latch))
           (follow (part class selector)
             (add-subscription "an action server" (action-topic name part) class
                               #'(lambda (message) (send self selector message))
                               50 (ensure-group group) :action-server)))
      (setq name-space name action-spec (blank-action "server" class) groupname group
            execute-cb (kept on-execute) accept-cb (kept on-accept) preempt-cb (kept on-preempt)
            _sequence 0 _lock (sys:make-mutex-lock 1))
      (offer "status" (type-class "actionlib_msgs/GoalStatusArray") t)
      (offer "result" (class (send action-spec :action_result)) nil)
      (offer "feedback" (class (send action-spec :action_feedback)) nil)
      (follow "goal" (class (send action-spec :action_goal)) :goal-callback)
      (follow "cancel" (type-class "actionlib_msgs/GoalID") :cancel-callback))
    (send self :publish-status)
    self)
  (:name () "The action's name." name-space)
  (:name-space () "The same as :name." name-space)
  (:spin-once () "Runs the callbacks of its group." (spin-once groupname))
  (:goal () "The ActionGoal that it works on, or nil." goal)
  (:is-active () "Whether there is a goal." (not (null goal)))
  (:is-preempt-requested () "Whether the goal is cancelled, or a new one waits." _is-preempted)
  (:result (&rest arguments)
    "A new ActionResult, whose result is sent the arguments."
    (action-part action-spec :action_result :result arguments))
  (:feedback (&rest arguments)
    "A new ActionFeedback, whose feedback is sent the arguments."
    (action-part action-spec :action_feedback :feedback arguments))

  (:worker ()
    "Calls the execute callback if there is a goal, and publishes the status. An error aborts the goal."
    (let ((running goal))
      (when (and running execute-cb)
        (setq _is-executing t)
        (unwind-protect
            (let ((failure (run-action-callback name-space execute-cb self running)))
              (if (and failure goal) (send self :set-aborted nil (send failure :message))))
          (setq _is-executing nil))))
    (send self :start-next-goal)
    (send self :publish-status))
  (:publish-feedback (feedback)
    "Sends an ActionFeedback for the goal."
    (sys:mutex _lock
      (when goal
        (let ((whole (as-action-part action-spec :action_feedback :feedback feedback)))
          (send whole :status (send self :current-status))
          (send self :send-stamped "feedback" whole)))))
  (:set-succeeded (&optional result (text "")) "Ends the goal." (send self :end-goal +succeeded+ result text))
  (:set-aborted (&optional result (text "")) "Ends the goal." (send self :end-goal +aborted+ result text))
  (:set-preempted (&optional result (text "")) "Ends the goal." (send self :end-goal +preempted+ result text))

  (:goal-callback (new)
    (if (string= (send new :goal_id :id) "")
        (send new :goal_id :id (format nil "~a-~d" (get-name) (new-id))))
    (if (= (send (send new :goal_id :stamp) :to-nsec) 0) (send new :goal_id :stamp (time-now)))
    (sys:mutex _lock
      (send self :recall-pending-goal "a newer goal has come")
      (setq pending-goal new))
    (if goal (send self :request-preemption) (send self :start-next-goal)))
  (:cancel-callback (request)
    (sys:mutex _lock
      (if (cancels-p request pending-goal) (send self :recall-pending-goal "it was cancelled")))
    (if (cancels-p request goal) (send self :request-preemption)))
  (:request-preemption ()
    (let ((running (sys:mutex _lock (setq _is-preempted (not (null goal))) goal)))
      (send self :publish-status)
      (if running
          (run-action-callback name-space preempt-cb self running)
        (send self :start-next-goal))))
  (:start-next-goal ()
    ;; Not inside the execute callback, which would take the new goal for its own.
    (let ((started (sys:mutex _lock
                     (and pending-goal (not goal) (not _is-executing)
                          (setq goal (shiftf pending-goal nil))))))
      (when started
        (send self :publish-status)
        (run-action-callback name-space accept-cb self started))))
  (:recall-pending-goal (text)
    (if pending-goal (send self :send-result (shiftf pending-goal nil) +recalled+ nil text)))
  (:end-goal (state result text)
    (let ((ended (sys:mutex _lock
                   (when goal
                     (send self :send-result goal state result text)
                     (setq goal nil _is-preempted nil)
                     t))))
      (unless ended (ros-warn "~a has no goal to end" name-space))
      (send self :publish-status)
      (send self :start-next-goal)
      ended))
  (:send-result (action-goal state result text)
    (let ((whole (as-action-part action-spec :action_result :result result))
          (status (status-of action-goal state text)))
      (send whole :status status)
      (send self :send-stamped "result" whole)
      (push (cons (unix:monotonic-time) status) _ended)))
  (:current-status () (status-of goal (if _is-preempted +preempting+ +active+)))
  (:publish-status ()
    (sys:mutex _lock
      (let ((oldest (- (unix:monotonic-time) +status-memory+)))
        (setq _ended (subseq (remove-if #'(lambda (entry) (< (car entry) oldest)) _ended) 0 50)))
      (send self :send-stamped "status"
            (make-message "actionlib_msgs/GoalStatusArray"
                          :status_list (append (and goal (list (send self :current-status)))
                                               (and pending-goal (list (status-of pending-goal +pending+)))
                                               (mapcar #'cdr _ended))))))
  (:send-stamped (part message)
    (send message :header :stamp (time-now))
    (send message :header :seq (setq _sequence (logand (1+ _sequence) #xffffffff)))
    (send-to-action name-space part message)))
