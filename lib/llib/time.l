;;; Lengths of time, and moments on the local calendar.

(in-package "LISP")

(export '(interval-time calendar-time seconds now leap-year-p secs-since-1970 *month-names*
          read-iso-date read-iso-time read-iso-datetime parse-iso-time-string parse-time-string
          month-index weekday-index year-day *weekday-names* *month-days* *day-seconds*))

(defvar *month-names*
  '((jan 0) (feb 1) (mar 2) (apr 3) (may 4) (jun 5) (jul 6) (aug 7) (sep 8) (oct 9) (nov 10)
    (dec 11) (january 0) (february 1) (march 2) (april 3) (june 5) (july 6) (august 7)
    (september 8) (october 9) (november 10) (december 11)))

(defvar *weekday-names*
  '((sun 0) (mon 1) (tue 2) (wed 3) (thu 4) (fri 5) (sat 6) (thr 4) (thur 4)
    (sunday 0) (monday 1) (tuesday 2) (wednesday 3) (thursday 4) (friday 5) (saturday 6)))

(defvar *month-days* #(31 28 31 30 31 30 31 31 30 31 30 31))
(defvar *day-seconds* 86400)

(defun index-of-name (name table)
  (second (find (string name) table :key #'(lambda (entry) (symbol-name (car entry)))
                                    :test #'string-equal)))

(defun month-index (name)
  "From 0 for \"Jan\" or \"January\"; nil if it names no month."
  (index-of-name name *month-names*))

(defun weekday-index (name)
  "From 0 for \"Sun\" or \"Sunday\"; nil if it names no day."
  (index-of-name name *weekday-names*))

(defun year-day (month day &optional (year (aref (unix:localtime) 5)))
  "The days of the year before a date. The month counts from 0, and a year under 1900 from then."
  (+ (reduce #'+ (subseq *month-days* 0 month) :initial-value 0)
     (if (and (> month 1) (leap-year-p (if (< year 1900) (+ year 1900) year))) 1 0)
     (1- day)))

(defun leap-year-p (year)
  "Whether a year of the Gregorian calendar has 366 days."
  (and (= (mod year 4) 0) (or (/= (mod year 100) 0) (= (mod year 400) 0))))

(defun secs-since-1970 (&key (year 1970) (month 1) (day 1) (hour 0) (minute 0) (second 0))
  "The seconds from 1970 to a local time, whose month counts from 1. Fields may overflow."
  (unix:mktime (vector second minute hour day (1- month) (- year 1900))))

(defun clock-text (hours minutes seconds)
  (format nil "~2,2d:~2,2d:~2,2d" hours minutes seconds))

(defclass interval-time :super propertied-object
  :slots (total-seconds seconds micros days hours minutes))

(defmethod interval-time
  (:init (amount &optional (micro 0))
    "An interval of so many seconds and microseconds. The hours run past 24, so days stays 0."
    (let* ((all (+ (round (* amount 1000000)) micro))
           (whole (/ all 1000000)))
      (when (< all (* whole 1000000)) (decf whole))
      (setq total-seconds whole micros (- all (* whole 1000000))
            days 0 hours (/ whole 3600) minutes (mod (/ whole 60) 60) seconds (mod whole 60)))
    self)
  (:make (&key (year 0) (month 0) (day 0) (hour 0) (minute 0) (second 0) (micro 0))
    "A month counts as 30 days, and a year as 12 such months."
    (send self :init
          (+ second (* 60 minute) (* 3600 hour) (* 86400 (+ day (* 30 month) (* 360 year))))
          micro))
  (:micro () micros)
  (:seconds () seconds)
  (:minutes () minutes)
  (:hours () hours)
  (:days () days)
  (:total-seconds () total-seconds)
  (:total-minutes () (/ total-seconds 60.0))
  (:total-hours () (/ total-seconds 3600.0))
  (:total-days () (/ total-seconds 86400.0))
  (:add (other)
    "A new time of this one's class."
    (instance (class self) :init (+ total-seconds (send other :total-seconds))
              (+ micros (send other :micro))))
  (:subtract (other)
    "A new time of this one's class."
    (instance (class self) :init (- total-seconds (send other :total-seconds))
              (- micros (send other :micro))))
  (:difference (other)
    "The interval from OTHER to this time."
    (instance interval-time :init (- total-seconds (send other :total-seconds))
              (- micros (send other :micro))))
  (:elapsed (earlier)
    "The seconds since an earlier time."
    (+ (- total-seconds (send earlier :total-seconds)) (/ (- micros (send earlier :micro)) 1e6)))
  (:iso-time-string ()
    (concatenate string (if (< total-seconds 0) "-" "")
                 (clock-text (abs hours) (abs minutes) (abs seconds))))
  (:iso-string () (send self :iso-time-string))
  (:string () (send self :iso-string))
  (:prin1 (&optional (output t) &rest more)
    (send-super* :prin1 output (send self :iso-string) more)))

(defclass calendar-time :super interval-time :slots (weekday months years timezone dst))

(defmethod calendar-time
  (:init (&optional (since-1970 0) (micro 0) (zone 0) (daylight 0))
    (send-super :init since-1970 micro)
    (let ((date (unix:localtime total-seconds)))
      (setq seconds (aref date 0) minutes (aref date 1) hours (aref date 2) days (aref date 3)
            months (aref date 4) years (+ 1900 (aref date 5)) weekday (aref date 6)
            timezone zone dst daylight))
    self)
  (:make (&key (year 1970) (month 1) (day 1) (hour 0) (minute 0) (second 0) (micro 0))
    "A local time, whose month counts from 1."
    (send self :init (secs-since-1970 :year year :month month :day day
                                      :hour hour :minute minute :second second)
          micro))
  (:make-localtime (date) "From what unix:localtime gives." (send self :init (unix:mktime date)))
  (:now (&optional (moment (unix:gettimeofday)))
    "The present, or a moment as unix:gettimeofday gives it."
    (send self :init (first moment) (second moment)))
  (:parse-iso-string (text) (send self :make-localtime (parse-iso-time-string text)))
  (:parse-string (text) (send self :make-localtime (parse-time-string text)))
  (:second () seconds)
  (:minute () minutes)
  (:hour () hours)
  (:day () days)
  (:month () "From 1 for January." (1+ months))
  (:year () years)
  (:weekday () "From 0 for Sunday." weekday)
  (:year-day () "From 0 for the first of January." (aref (unix:localtime total-seconds) 7))
  (:day-seconds () (+ seconds (* 60 (+ minutes (* 60 hours)))))
  (:compute-seconds ()
    (setq total-seconds (unix:mktime (vector seconds minutes hours days months (- years 1900)))))
  (:offset-hour (hour)
    "A new time, so many hours after this day's midnight."
    (instance calendar-time :make :year years :month (1+ months) :day days :hour hour))
  (:offset-day (count)
    "The midnight so many days after this day's."
    (instance calendar-time :make :year years :month (1+ months) :day (+ days count)))
  (:midnight () (send self :offset-hour 0))
  (:today () (send self :offset-hour 0))
  (:noon () (send self :offset-hour 12))
  (:iso-date-string () (format nil "~4,4d-~2,2d-~2,2d" years (1+ months) days))
  (:iso-time-string () (clock-text hours minutes seconds))
  (:iso-string () (format nil "~a ~a" (send self :iso-date-string) (send self :iso-time-string)))
  (:asctime () (string-right-trim '(#\newline) (unix:asctime total-seconds)))
  (:string (&rest fields)
    "As :iso-string; or those of :year :month :day :hour :minute :second that are given, unparted."
    (if fields
        (apply #'concatenate string
               (mapcar #'(lambda (field)
                           (if (memq field '(:year :month :day :hour :minute :second))
                               (format nil "~2,2d" (send self field))
                             ""))
                       fields))
      (send self :iso-string)))
  (:weekday-string (&optional (language :english) long)
    (if (memq language '(:japanese :jp))
        (concatenate string (nth weekday '("日" "月" "火" "水" "木" "金" "土"))
                     (if long "曜" ""))
      (let ((name (nth weekday '("Sunday" "Monday" "Tuesday" "Wednesday" "Thursday" "Friday"
                                 "Saturday"))))
        (if long name (subseq name 0 3))))))

(defun now ()
  "The present, as a calendar-time."
  (instance calendar-time :now))

;;; Reading

(defun numbers-in-time (text least)
  "The runs of digits in TEXT, followed by enough zeros."
  (let (numbers in-number)
    (dotimes (i (length text))
      (let ((digit (and (digit-char-p (char text i)) (- (char text i) #\0))))
        (cond ((and digit in-number) (setf (car numbers) (+ (* 10 (car numbers)) digit)))
              (digit (push digit numbers)))
        (setq in-number digit)))
    (when (< (length numbers) least)
      (error value-error "~s is no time: it has fewer than ~d numbers" text least))
    (nreconc numbers (list 0 0 0))))

(defun checked-date (text year month day hour minute second &rest more)
  (let* ((date (vector second minute hour day (1- month) (- year 1900)))
         (normal (unix:localtime (unix:mktime (vector 0 0 12 day (1- month) (- year 1900))))))
    (unless (and (< hour 24) (< minute 60) (<= second 60)
                 (equal (subseq date 3) (subseq normal 3 6)))
      (error value-error "~s is not on the calendar" text))
    (unix:localtime (unix:mktime date))))

(defun parse-iso-time-string (text)
  "What unix:localtime gives for a local time such as \"2009-02-13 23:31:30\"."
  (apply #'checked-date text (numbers-in-time text 3)))

(defun parse-time-string (text)
  "What unix:localtime gives for a local time such as \"Fri Feb 13 23:31:30 2009\"."
  (let ((month (find-if #'(lambda (entry) (substringp (symbol-name (car entry)) text))
                        *month-names*))
        (numbers (numbers-in-time text 5)))
    (unless month
      (error value-error "~s is no time: it names no month" text))
    (apply #'checked-date text (fifth numbers) (1+ (second month)) numbers)))

(defun read-iso-datetime (text)
  "The calendar-time of \"2009-02-13 23:31:30\"."
  (instance calendar-time :parse-iso-string text))

(defun read-iso-date (text)
  "The calendar-time of the midnight that starts \"2009-02-13\"."
  (send (read-iso-datetime text) :midnight))

(defun read-iso-time (text)
  "The interval-time of \"23:31:30\"."
  (let ((numbers (numbers-in-time text 2)))
    (instance interval-time :make
              :hour (first numbers) :minute (second numbers) :second (third numbers))))

(provide :time)
