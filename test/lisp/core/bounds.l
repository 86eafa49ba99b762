;;; Offsets, counts and sizes just past what C has room for.

(require :regexp)

(test "peek and poke stay inside a vector"
  (let ((bytes (make-string 8)))
    (check (sys:peek bytes 4 :integer) 0)
    (check-error (sys:peek bytes 5 :integer) index-error "outside a vector of 8")
    (check-error (sys:poke 1 bytes 8 :byte) index-error "outside a vector of 8")))

(test "a search starts inside its text"
  (check (regmatch "$" "abc" :start 3) '(3 3))
  (check-error (regmatch "$" "abc" :start 4) index-error "3 bytes from 4"))

(test "a vector is refused before its length can overflow"
  (check-error (instantiate float-vector (1- (ash 1 61))) value-error "has at most"))

(test "a foreign call has at most 64 arguments"
  (defforeign c-labs (sys::sysmod) "labs" (:integer) :integer)
  (check (apply #'c-labs (make-list 64 :initial-element -3)) 3)
  (check-error (apply #'c-labs (make-list 65 :initial-element -3)) argument-error "64"))

(test "a directive of format has at most seven parameters"
  (check (format nil "~,,,,,,a" 1) "1")
  (check-error (format nil "~,,,,,,,a" 1) value-error "too many parameters"))
