(defun mentioned-before-the-load (text) (base64encode text))
(load "lib/llib/base64.l")
(require :regexp)

(test "base64 gives the vectors of RFC 4648"
  (let ((plain '("" "f" "fo" "foo" "foob" "fooba" "foobar"))
        (coded '("" "Zg==" "Zm8=" "Zm9v" "Zm9vYg==" "Zm9vYmE=" "Zm9vYmFy")))
    (check (mapcar #'mentioned-before-the-load plain) coded)
    (check (mapcar #'base64decode coded) plain)))

(test "every byte and every length comes back"
  (let ((bytes (make-string 256)))
    (dotimes (i 256) (setf (char bytes i) (- 255 i)))
    (dotimes (size 257)
      (check (base64decode (base64encode (subseq bytes 0 size))) (subseq bytes 0 size)))))

(test "wrong base64 is refused with its position"
  (check-error (base64decode "Y!==") value-error "position 1")
  (check-error (base64decode "Zg==Zg") value-error "position 4")
  (check-error (base64decode "Zm9vY") value-error "middle of a byte"))

(test "a match is the leftmost and longest, counted in bytes"
  (check (regmatch "ca[ad]+r" "a cadadr") '(2 8))
  (check (regmatch "a|ab" "éab") '(2 4))
  (check (regmatch "b" (coerce '(97 0 98) string)) '(2 3))
  (check (regmatch "AB" "abab" :start 1 :ignore-case t) '(2 4))
  (check (regmatch-groups "([a-z]+)(-)?([0-9]+)" "link12") '("link12" "link" nil "12"))
  (check-error (regmatch "(" "") value-error "is wrong"))

(test "a pattern that would exhaust the matcher is refused"
  (check (regmatch "[]({[:alpha:]]{2,100}" "1a](") '(1 4))
  (check-error (regmatch "((a{1000}){1000}){1000}" "") value-error "16384 steps")
  (check (regmatch "a++++++++++++++++++++++++++++++++" "baa") '(1 3))
  (check-error (regmatch "(|)(\\1\\1)*" "a") value-error "back-references"))
