;;; Publishing and subscribing.

(in-package "ROS")

(announce '(advertise unadvertise publish subscribe unsubscribe get-num-subscribers get-num-publishers
            get-topic-publisher get-topic-subscriber))

;;; Publishing

(defvar *publications* (make-hash-table :test #'equal) "For each full name, the class.")

(defun add-publication (who name class queue-size latch)
  "Gives nil if the topic is advertised already."
  (let ((description (describe-type who name class)))
    (when (string= (third description) "*")
      (error type-error "~a cannot advertise ~a as any type" who name))
    (unless (and (integerp queue-size) (>= queue-size 0))
      (error type-error "~a wants a queue size from 0 up, got ~s" who queue-size))
    (and (locked (unless (gethash name *publications*)
                   (unless (open-publication description queue-size latch)
                     (error type-error "~a: this node has ~a with another type" who name))
                   (sethash name *publications* class)))
         (progn (await-registration) t))))

(defun advertise (topic class &optional (queue-size 1) latch)
  "Announces a topic. A latched one hands its last message to each new subscriber."
  (need-node "advertise")
  (or (add-publication "ros::advertise" (resolved topic) class queue-size latch)
      (not (ros-warn "~a is advertised already" (resolved topic)))))

(defun unadvertise (topic)
  "Takes a topic back. Gives nil if it was not advertised."
  (need-node "unadvertise")
  (let ((name (resolved topic)))
    (when (locked (and (gethash name *publications*)
                       (progn (remhash name *publications*) (close-publication name))))
      (await-registration)
      t)))

(defun publish (topic message)
  "Encodes a message and sends it, without waiting for any subscriber."
  (need-node "publish")
  (let* ((name (resolved topic)) (advertised (gethash name *publications*)) (own (class message)))
    (cond ((null advertised) (ros-error "cannot publish on ~a, which is not advertised" name))
          ((or (eq own advertised)
               (equal (class-property own :md5sum-) (class-property advertised :md5sum-)))
           (send-to-topic name (if (plain-class own) message (send message :serialize))))
          (t (error type-error "ros::publish wants a ~a for ~a, got ~s"
                    (class-property advertised :datatype-) name message)))))

(defun get-topic-publisher (topic)
  "The topic's full name if this node advertises it, or nil."
  (let ((name (resolve-name topic)))
    (and (gethash name *publications*) name)))

(defun get-num-subscribers (topic)
  "How many subscribers are connected, or nil if this node does not advertise the topic."
  (need-node "get-num-subscribers")
  (let ((name (resolved topic)))
    (and (gethash name *publications*) (count-peers name t))))

;;; Subscribing

(defvar *subscriptions* (make-hash-table :test #'equal)
  "For each full name, a list of (owner id checksum). The owner of ros::subscribe's is nil. Others
have their own, so that they neither replace the program's nor are replaced by it.")

(defun remove-subscription (name entry)
  (locked (let ((others (remove entry (gethash name *subscriptions*))))
            (if others (sethash name *subscriptions* others) (remhash name *subscriptions*))
            (drop-receiver (second entry)))))

(defun end-subscription (name owner)
  "Gives nil if there was none."
  (locked (let ((entry (assq owner (gethash name *subscriptions*))))
            (when entry (remove-subscription name entry) t))))

(defun add-subscription (who name class callback queue-size group owner)
  "An earlier one of the same type goes only afterwards, which keeps the connections."
  (let ((description (describe-type who name class)))
    (locked
     (let ((old (assq owner (gethash name *subscriptions*))))
       (when (and old (string/= (third old) (third description)))
         (remove-subscription name old)
         (setq old nil))
       (let ((id (open-receiver
                  #'(lambda (content header)
                      (reporting-errors name (funcall callback (received class content header))))
                  #'(lambda (id) (open-subscription id group description (plain-class class) queue-size)))))
         (unless id
           (error type-error "~a: this node subscribes to ~a with another type" who name))
         (push (list owner id (third description)) (gethash name *subscriptions*))
         (if old (remove-subscription name old)))))
    (await-registration)
    t))

(defun subscribe (topic class function &rest extras-and-options)
  "Has spinning call a function with the extras and each message. An integer after the extras is the
queue size, and :groupname may follow. An earlier subscription to the topic is replaced."
  (need-node "subscribe")
  (destructuring-bind (extras . options) (split-options extras-and-options '(:groupname))
    (let ((size (find-if #'integerp (last extras))) (group (group-number (getf options :groupname))))
      (and group
           (add-subscription "ros::subscribe" (resolved topic) class
                             (callback-of "subscribe" function (if size (butlast extras) extras))
                             (max (or size 1) 0) group nil)))))

(defun unsubscribe (topic)
  "Ends a subscription. Gives nil if there was none."
  (need-node "unsubscribe")
  (let ((name (resolved topic)))
    (when (or (end-subscription name nil) (end-subscription name :one-shot))
      (await-registration)
      t)))

(defun get-topic-subscriber (topic)
  "The topic's full name if this node subscribes to it, or nil."
  (let ((name (resolve-name topic)))
    (and (gethash name *subscriptions*) name)))

(defun get-num-publishers (topic)
  "How many publishers are connected, or nil if this node does not subscribe to the topic."
  (need-node "get-num-publishers")
  (let ((name (resolved topic)))
    (and (gethash name *subscriptions*) (count-peers name nil))))

;;; Single messages, and messages that belong together

(defun user::one-shot-subscribe (topic class &key timeout after-stamp (unsubscribe t))
  "Spins until a message comes, one stamped later than AFTER-STAMP, and gives it. Gives nil after
TIMEOUT milliseconds."
  (need-node "one-shot-subscribe")
  (let ((name (resolved topic)) (owner (if unsubscribe (list :one-shot) :one-shot)) (found nil))
    (unwind-protect
        (progn
          (add-subscription "one-shot-subscribe" name class
                            #'(lambda (message)
                                (if (or (null after-stamp) (time> (send message :header :stamp) after-stamp))
                                    (setq found message)))
                            1 0 owner)
          (wait-until #'(lambda () found) (and timeout (/ timeout 1000.0)) :group 0))
      (when unsubscribe
        (end-subscription name owner)
        (end-subscription name :one-shot)))))

(defun user::one-shot-publish (topic message &key (wait 500) after-stamp (unadvertise t))
  "Advertises a topic, waits WAIT milliseconds, publishes after AFTER-STAMP, waits again, and gives
the message. A topic that was advertised before stays so."
  (need-node "one-shot-publish")
  (let ((is-new (add-publication "one-shot-publish" (resolved topic) (class message) 1 nil))
        (pause (round (* 1000 (or wait 0)))))
    (unwind-protect
        (progn (unix:usleep pause)
               (if after-stamp (sleep-until (send after-stamp :to-nsec)))
               (publish topic message)
               (unix:usleep pause))
      (if (and is-new unadvertise (running-p)) (unadvertise topic))))
  message)

(defclass user::exact-time-message-filter :super propertied-object :slots (_buffers _limit))

(defmethod user::exact-time-message-filter
  (:init (topics &key (buffer-length 50))
    "TOPICS is a list of (topic class)."
    (setq _buffers (make-list (length topics)) _limit buffer-length)
    (dotimes (index (length topics) self)
      (let ((entry (nth index topics)))
        (subscribe (first entry) (second entry) #'send self :add-to-buffer index buffer-length))))
  (:callback (&rest messages)
    "A subclass gets one message of each topic here, whenever all have one with the same stamp."
    nil)
  (:add-to-buffer (index message)
    (let ((stamp (send message :header :stamp)) (matches nil))
      (flet ((stamp-in (other) (send other :header :stamp)))
        (locked (setf (nth index _buffers) (subseq (cons message (nth index _buffers)) 0 _limit))
                (setq matches (mapcar #'(lambda (buffer) (find stamp buffer :key #'stamp-in :test #'time=))
                                      _buffers))
                (unless (memq nil matches)
                  (setq _buffers (mapcar #'(lambda (buffer)
                                             (remove stamp buffer :key #'stamp-in :test #'time>=))
                                         _buffers)))))
      (unless (memq nil matches) (send* self :callback matches)))))
