(unix:putenv "TZ=UTC0")
(load "lib/llib/time.l")

(setq moment (instance calendar-time :init 1234567890 5))

(test "a moment has its calendar fields"
  (check (mapcar #'(lambda (field) (send moment field))
                 '(:year :month :day :hour :minute :second :micro :weekday :year-day :day-seconds))
         '(2009 2 13 23 31 30 5 5 43 84690))
  (check (list (send moment :asctime) (send moment :string :year :month :day)
               (send moment :weekday-string :english t))
         '("Fri Feb 13 23:31:30 2009" "20090213" "Friday")))

(test "days and hours are counted from midnight"
  (check (send-all (list (send moment :noon) (send moment :offset-day 20)) :total-seconds)
         '(1234526400 1236211200)))

(test "intervals add and subtract, with a carry from the microseconds"
  (let ((span (instance interval-time :make :day 1 :hour 2 :minute 3 :second 4)))
    (check (send (send span :add span) :string) "52:06:08")
    (check (send (send moment :add span) :iso-string) "2009-02-15 01:34:34")
    (check (send (send (send moment :midnight) :difference (send moment :noon)) :string) "-12:00:00")
    (let ((sum (send (instance interval-time :init 0.75) :add (instance interval-time :init 0.5))))
      (check (list (send sum :total-seconds) (send sum :micro)) '(1 250000)))))

(test "times are read, and impossible ones refused"
  (check (send (read-iso-datetime "2009-02-13T23:31:30") :total-seconds) 1234567890)
  (check (send (instance calendar-time :parse-string (send moment :asctime)) :total-seconds)
         1234567890)
  (check (send (read-iso-time "01:02") :total-seconds) 3720)
  (check (send (read-iso-date "2000-02-29") :weekday-string) "Tue")
  (check-error (read-iso-date "1900-02-29") value-error "not on the calendar")
  (check-error (read-iso-date "soon") value-error "soon"))
