;;; Offering and calling services.

(in-package "ROS")

(announce '(advertise-service unadvertise-service service-call service-exists wait-for-service
            set-dynamic-reconfigure-param))

;;; Offering

(defvar *services* (make-hash-table :test #'equal) "For each full name, (id . checksum).")

(defun response-to (name class callback request)
  "(t . bytes), or (nil . complaint)."
  (let ((outcome (reporting-errors name
                   (let ((response (funcall callback (funcall request))))
                     (if (derivedp response (get class :response))
                         (cons t (send response :serialize))
                       (error type-error "it gave ~s, not a ~a" response
                              (class-property (get class :response) :datatype-)))))))
    (if (consp outcome) outcome (cons nil (princ-to-string (send outcome :message))))))

(defun advertise-service (service class function &rest extras-and-options)
  "Has spinning call a function with the extras and each request, and it gives the response.
:groupname may follow. Gives nil if this node offers the service already."
  (need-node "advertise-service")
  (unless (and (classp class) (get class :request))
    (error type-error "ros::advertise-service wants the class of a service, got ~s" class))
  (destructuring-bind (extras . options) (split-options extras-and-options '(:groupname))
    (let* ((name (resolved service))
           (description (describe-type "ros::advertise-service" name class))
           (group (group-number (getf options :groupname)))
           (callback (callback-of "advertise-service" function extras))
           (id (and group
                    (open-receiver
                     #'(lambda (content header)
                         (response-to name class callback
                                      #'(lambda () (received (get class :request) content header))))
                     #'(lambda (id) (open-service id group description (plain-class (get class :request))))))))
      (when id
        (sethash name *services* (cons id (third description)))
        (await-registration)
        t))))

(defun unadvertise-service (service)
  "Takes a service back. Gives nil if it was not offered."
  (need-node "unadvertise-service")
  (let* ((name (resolved service))
         (entry (locked (prog1 (gethash name *services*) (remhash name *services*)))))
    (when entry
      (drop-receiver (car entry))
      (await-registration)
      t)))

;;; Calling

(defvar *keepers* (make-hash-table :test #'equal) "Persistent connections, by (name . checksum).")

(defun locator (name &rest header)
  "The function that call-server asks for a new connection."
  #'(lambda ()
      (let ((answer (call-master "lookupService" name)))
        (cond ((stringp answer) (format nil "the master does not answer: ~a" answer))
              ((answered answer) (list* (third answer) "callerid" (get-name) "service" name header))
              (t "no node offers it")))))

(defun call-own-service (name entry checksum bytes)
  "Nobody would spin for a node that waits for itself, so its callback runs at once."
  (if (string= checksum (cdr entry))
      (let* ((header `(("callerid" . ,(get-name)) ("md5sum" . ,checksum) ("service" . ,name)))
             (outcome (deliver (car entry) bytes header)))
        (cond ((car outcome) (cons header (cdr outcome))) ((cdr outcome)) (t "no node offers it")))
    "it has another type"))

(defun call-service-with (name checksum bytes persistent)
  "(header . bytes), or a string that tells why not."
  (let ((own (gethash name *services*)) (key (cons name checksum)))
    (cond (own (call-own-service name own checksum bytes))
          (persistent (call-server (or (gethash key *keepers*) (sethash key *keepers* (make-keeper)))
                                   (locator name "md5sum" checksum "persistent" "1") +patience+ bytes))
          (t (call-server nil (locator name "md5sum" checksum) +patience+ bytes)))))

(defun blank-response (request)
  (let ((known (class-property (class request) :response-)))
    (cond (known (instance known :init))
          ((and (class-property (class request) :md5sum-) (find-method request :response))
           (send request :response))
          (t (error type-error "ros::service-call wants the request of a service, got ~s" request)))))

(defun service-call (service request &optional persistent)
  "Waits for the response, and runs no callback. After a failure, which is logged, it gives a
default response. A persistent connection is kept for the next call."
  (need-node "service-call")
  (let* ((name (resolved service))
         (response (blank-response request))
         (reply (call-service-with name (class-property (class request) :md5sum-)
                                   (send request :serialize) persistent))
         (problem (if (stringp reply)
                      reply
                    (handler-case (progn (send response :deserialize (cdr reply)) nil)
                      (value-error (failure) (send failure :message))))))
    (cond (problem (ros-error "the call of ~a has failed: ~a" name problem)
                   (blank-response request))
          (t (received nil response (car reply))))))

(defun service-answers-p (name seconds)
  (null (call-server nil (locator name "md5sum" "*" "probe" "1") seconds nil)))

(defun service-exists (service)
  "Whether a server accepts connections."
  (need-node "service-exists")
  (service-answers-p (resolved service) +patience+))

(defun wait-for-service (service &optional seconds)
  "Gives t once a server accepts connections, or nil after SECONDS, unless those are negative."
  (need-node "wait-for-service")
  (let* ((name (resolved service))
         (limit (and seconds (>= seconds 0) seconds))
         (pause 0.02)
         (next 0))
    (wait-until #'(lambda ()
                    (when (>= (unix:monotonic-time) next)
                      (prog1 (service-answers-p name (max 2 (min (or limit +patience+) +patience+)))
                        (setq next (+ (unix:monotonic-time) pause)))))
                limit :poll pause)))

(defun call-standard-service (service request wait timeout persistent)
  (when (if wait (wait-for-service service timeout) (service-exists service))
    (service-call service request persistent)))

(defun user::call-empty-service (service &key wait (timeout -1) persistent)
  "Calls a std_srvs/Empty and gives t, or gives nil if it is absent."
  (and (call-standard-service service (make-message "std_srvs/EmptyRequest") wait timeout persistent) t))

(defun user::call-trigger-service (service &key wait (timeout -1) persistent)
  "The response of a std_srvs/Trigger, or nil if it is absent."
  (call-standard-service service (make-message "std_srvs/TriggerRequest") wait timeout persistent))

(defun user::call-set-bool-service (service flag &key wait (timeout -1) persistent)
  "The response of a std_srvs/SetBool, or nil if it is absent."
  (call-standard-service service (make-message "std_srvs/SetBoolRequest" :data flag)
                         wait timeout persistent))

(defun set-dynamic-reconfigure-param (node name type value)
  "Sets one value of a dynamic_reconfigure server. The type is :int, :double, :bool or :string."
  (let ((kind (or (assq type '((:int :ints "Int") (:double :doubles "Double") (:bool :bools "Bool")
                               (:string :strs "Str")))
                  (error value-error "~s is not :int, :double, :bool or :string" type)))
        (request (make-message "dynamic_reconfigure/ReconfigureRequest")))
    (send request :config (second kind)
          (list (make-message (format nil "dynamic_reconfigure/~aParameter" (third kind))
                              :name name :value value)))
    (service-call (format nil "~a/set_parameters" node) request)))
