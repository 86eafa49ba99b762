;;; The class of all messages, and times. Inside the client a time is a count of nanoseconds.

(in-package "ROS")

(announce '(object time duration time-now time+ time- time= time< time<= time> time>=))

(defclass object :super propertied-object :slots (_connection-header))

(defmethod object
  (:init (&rest fields)
    "Takes a keyword for each field."
    (apply #'initialize self fields))
  (:connection-header (&optional new)
    "For what has been received, an association list of strings."
    (if new (setq _connection-header new) _connection-header)))

(defconstant +second+ 1000000000)

(defun nanoseconds (seconds)
  "The whole seconds are taken apart, since a float cannot hold the product exactly."
  (let ((whole (floor seconds)))
    (+ (* whole +second+) (round (* (- seconds whole) +second+)))))

(defun stamp-of (nanoseconds)
  (let* ((part (mod nanoseconds +second+)) (part (if (< part 0) (+ part +second+) part)))
    (integer-vector (/ (- nanoseconds part) +second+) part)))

(defclass time :super object :slots (sec-nsec))

(defmethod time
  (:init (&key (sec 0) (nsec 0))
    (send self :from-nsec (+ (nanoseconds sec) (round nsec))))
  (:sec (&optional new)
    "The whole seconds, after setting them to NEW."
    (if new (setf (aref sec-nsec 0) new))
    (aref sec-nsec 0))
  (:nsec (&optional new)
    "The nanoseconds from 0 to 999999999, after setting them to NEW."
    (if new (replace sec-nsec (stamp-of (+ (* (aref sec-nsec 0) +second+) (round new)))))
    (aref sec-nsec 1))
  (:sec-nsec (&optional new) "The integer-vector of both." (if new (setq sec-nsec new) sec-nsec))
  (:to-sec () "The seconds as a float." (+ (aref sec-nsec 0) (/ (aref sec-nsec 1) 1e9)))
  (:to-nsec () "The nanoseconds as an integer." (+ (* (aref sec-nsec 0) +second+) (aref sec-nsec 1)))
  (:from-sec (seconds) "Sets it, and gives it." (send self :from-nsec (nanoseconds seconds)))
  (:from-nsec (count) "Sets it, and gives it." (setq sec-nsec (stamp-of (round count))) self)
  (:now () "Sets it to the present, and gives it." (setq sec-nsec (send (time-now) :sec-nsec)) self)
  (:prin1 (&optional (stream t) &rest notes)
    (let ((count (if sec-nsec (send self :to-nsec) 0)))
      (send-super* :prin1 stream
                   (format nil "~a~d.~3,3d" (if (< count 0) "-" "") (/ (abs count) +second+)
                           (/ (mod (abs count) +second+) 1000000))
                   notes))))

(defclass duration :super time)

(defmethod duration
  (:init (&optional (sec 0) (nsec 0)) (send-super :init :sec sec :nsec nsec))
  (:sleep () "Sleeps that long." (duration-sleep (send self :to-sec))))

(defun time (&optional (seconds 0))
  "A time from a number of seconds."
  (send (instantiate time) :from-sec seconds))

(defun time-of (nanoseconds)
  (send (instantiate time) :from-nsec nanoseconds))

(defun time+ (a b) "The sum of two times." (time-of (+ (send a :to-nsec) (send b :to-nsec))))
(defun time- (a b) "The difference of two times." (time-of (- (send a :to-nsec) (send b :to-nsec))))
(defun time= (a b) "Whether two times are the same." (= (send a :to-nsec) (send b :to-nsec)))
(defun time< (a b) "Whether A is earlier." (< (send a :to-nsec) (send b :to-nsec)))
(defun time> (a b) "Whether A is later." (time< b a))
(defun time<= (a b) "Whether A is not later." (not (time< b a)))
(defun time>= (a b) "Whether A is not earlier." (not (time< a b)))
