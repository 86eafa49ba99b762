;;; What one node does with its own topics, services, timers, parameters and actions.

(defun errors-logged (function)
  (with-output-to-string (out) (let ((*error-output* out)) (funcall function))))

(defun number (n) (instance std_msgs::Int32 :init :data n))
(defmacro spin-until (test) `(ros::wait-until #'(lambda () ,test) 60 :group 0 :poll 0.01))

(test "topics need a node, and parameters do not"
  (check-error (ros::advertise "a" std_msgs::Int32) error "ros::roseus")
  (check-error (ros::time-now) error "ros::roseus")
  (check (list (ros::set-param "early" "yes") (ros::get-param "early")) '(t "yes")))

(ros::roseus "checks" :anonymous nil :args '("moved:=/elsewhere" "_count:=3" "_text:=1-2"))
(ros::roseus-add-msgs "actionlib")

(test "a callback's error is logged, and later messages come"
  (let (heard)
    (ros::advertise "risky" std_msgs::Int32)
    (ros::subscribe "risky" std_msgs::Int32
                    #'(lambda (m) (if (= (send m :data) 1) (error "no ones") (push (send m :data) heard))) 5)
    (dolist (n '(0 1 2)) (ros::publish "risky" (number n)))
    (check (null (search "no ones" (errors-logged #'ros::spin-once))) nil)
    (check heard '(2 0))))

(test "a throw out of a callback leaves the queue usable"
  (ros::subscribe "risky" std_msgs::Int32 #'(lambda (m) (throw :out (send m :data))) 5)
  (dolist (n '(3 4)) (ros::publish "risky" (number n)))
  (check (list (catch :out (ros::spin-once)) (catch :out (ros::spin-once))) '(3 4)))

(defun named (m) (setq *named* :old))

(test "a named callback follows its definition"
  (ros::subscribe "risky" std_msgs::Int32 #'named)
  (eval '(defun named (m) (setq *named* :new)))
  (ros::publish "risky" (number 0))
  (ros::spin-once)
  (check *named* :new))

(test "publishing another type is an error"
  (check-error (ros::publish "risky" (instance std_msgs::Float32 :init)) type-error "std_msgs/Int32"))

(test "a latched message reaches a subscription that replaces another, and one-shot-subscribe"
  (let (heard)
    (ros::advertise "kept" std_msgs::Int32 1 t)
    (ros::subscribe "kept" std_msgs::Int32 #'(lambda (m) (push :first heard)))
    (ros::publish "kept" (number 9))
    (ros::subscribe "kept" std_msgs::Int32 #'(lambda (m) (push :second heard)))
    (check (send (one-shot-subscribe "kept" std_msgs::Int32 :timeout 60000) :data) 9)
    (check (list heard (ros::get-topic-subscriber "kept")) '((:second) "/kept"))))

(test "threads publish and spin at once, and a subscription's messages stay in order"
  (let ((each 2000) (next (vector 0 0 0)) (total 0) (in-order t))
    (ros::create-nodehandle "busy")
    (ros::advertise "crowd" std_msgs::Int32)
    (ros::subscribe "crowd" std_msgs::Int32
                    #'(lambda (m)
                        (let ((sender (mod (send m :data) 3)))
                          (unless (= (/ (send m :data) 3) (aref next sender)) (setq in-order nil))
                          (incf (aref next sender))
                          (incf total)))
                    0 :groupname "busy")
    (mapc #'sys:wait-thread
          (mapcar #'(lambda (sender)
                      (sys:thread #'(lambda ()
                                      (dotimes (n each)
                                        (ros::publish "crowd" (number (+ (* 3 n) sender)))
                                        (ros::spin-once "busy")))))
                  '(0 1 2)))
    (ros::spin-once "busy")
    (check (list total in-order) (list (* 3 each) t))))

;; A class as geneus writes them: it has the three properties, and encodes by itself.
(defclass generated :super ros::object :slots (ros::_data))
(setf (get generated :md5sum-) (get std_msgs::Int32 :md5sum-)
      (get generated :datatype-) "std_msgs/Int32"
      (get generated :definition-) "int32 data")
(defmethod generated
  (:init (&key (data 0)) (send-super :init) (setq ros::_data data) self)
  (:data () ros::_data)
  (:serialization-length () 4)
  (:serialize (&optional stream)
    (let ((out (or stream (make-string-output-stream 4))))
      (write-long ros::_data out)
      (if (null stream) (get-output-stream-string out))))
  (:deserialize (buffer &optional (start 0)) (setq ros::_data (sys::peek buffer start :integer)) self))

(test "classes with their own encoding are sent and received"
  (let (heard)
    (ros::advertise "own" generated)
    (ros::subscribe "own" generated #'(lambda (m) (push (list (class m) (send m :data)) heard)) 2)
    (ros::publish "own" (instance generated :init :data -5))
    (ros::publish "own" (number 6))
    (ros::spin-once)
    (check heard (list (list generated 6) (list generated -5)))))

(test "a node may call its own service, and a failure gives a default response"
  (ros::advertise-service "own" std_srvs::SetBool
                          #'(lambda (request)
                              (if (send request :data)
                                  (instance std_srvs::SetBoolResponse :init :success t)
                                (error "refused"))))
  (check (send (call-set-bool-service "own" t) :success) t)
  (let (response)
    (check (null (search "refused" (errors-logged #'(lambda () (setq response (call-set-bool-service "own" nil))))))
           nil)
    (check (send response :success) nil)))

(defun tick (counter event) (incf (car counter)))

(test "a timer replaces the one with the same function and extras"
  (let ((counter (list 0)) (done nil))
    (dotimes (i 3) (ros::create-timer 0.001 #'tick counter :oneshot t))
    (ros::create-timer 0.01 #'(lambda (event) (setq done t)) :oneshot t)
    (spin-until done)
    (check counter '(1))))

(test "text in a parameter stays text"
  (dolist (text '("</string></value><i4>1</i4>" "a & b &amp; ]]> \"'" "  é 日本  "))
    (ros::set-param "text" (list (cons text text)))
    (check (ros::get-param "text") (list (cons text text))))
  (check (ros::has-param "<a>&") nil))

(test "what the master cannot hold is an error, and changes nothing"
  (ros::set-param "held" 0.1)
  (check-error (ros::set-param "held" (expt 2 31)) value-error "32 bits")
  (check-error (ros::set-param "held" (make-string 1)) value-error "control characters")
  (check-error (ros::set-param "held" #f(1 2)) type-error "a parameter is")
  (check (ros::get-param "held") 0.1))

(test "lists of lists, arguments and own changes of a cached parameter"
  (ros::set-param "grid" '((1 2) (3 4)))
  (check (ros::get-param-cached "grid") '((1 2) (3 4)))
  (ros::set-param "grid" "flat")
  (check (ros::get-param-cached "grid") "flat")
  (check (ros::rosparam-bind ((count "~count") (text "~text")) (list count text)) '(3.0 "1-2")))

(defun work (server goal)
  (case (send goal :goal :goal)
    (1 (send server :set-succeeded (send server :result :result 11)))
    (2 (error "cannot do twos"))))

(defvar *server* (instance ros::simple-action-server :init "moved" actionlib::TestAction :execute-cb #'work))

(defun client-with-goal (n)
  (let ((client (instance ros::simple-action-client :init "/elsewhere" actionlib::TestAction)))
    (send client :send-goal (send client :make-goal-instance :goal n))
    client))

(defun serve-a-round ()
  (ros::spin-once)
  (send *server* :worker)
  (ros::spin-once))

(test "an action's name can be remapped, and an error aborts its goal"
  (let ((client (client-with-goal 2)))
    (errors-logged #'serve-a-round)
    (check (list (send client :get-state) (send client :get-goal-status-text))
           (list actionlib_msgs::GoalStatus::*aborted* "cannot do twos"))))

(test "a waiting goal that is replaced or cancelled gets a result"
  (let* ((running (client-with-goal 0)) (replaced (client-with-goal 0)) (cancelled (client-with-goal 0)))
    (send cancelled :cancel-goal)
    (serve-a-round)
    (check (send-all (list running replaced cancelled) :get-state) '(1 8 8))
    (send *server* :set-preempted)
    (check (list (send running :wait-for-result) (send running :get-state) (send *server* :is-active))
           '(nil 2 nil))))

(test "a client that the program has dropped lives until its goal has ended"
  (let (result)
    (send (instance ros::simple-action-client :init "/elsewhere" actionlib::TestAction)
          :send-goal (instance actionlib::TestGoal :init :goal 1)
          :done-cb #'(lambda (state outcome) (setq result (list state (send outcome :result)))))
    (sys:gc)
    (serve-a-round)
    (check result '(3 11))))

(test "clients that the program has dropped are collected"
  (dotimes (i 40) (instance ros::simple-action-client :init "/elsewhere" actionlib::TestAction))
  (sys:gc)
  (serve-a-round)
  (check (< (length (gethash "/elsewhere/status" ros::*subscriptions*)) 10) t))

(test "a shutdown ends the spinning of other threads, and then the node is gone"
  (let ((spinner (sys:thread #'(lambda () (ignore-errors (ros::spin "busy")) :ended))))
    (ros::shutdown)
    (check (sys:wait-thread spinner) :ended))
  (check (ros::ok) nil)
  (check-error (ros::spin-once) error "shut down"))
