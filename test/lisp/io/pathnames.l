;;; Pathnames, URLs and the names of files.

(defun parts (text) (list (pathname-directory text) (pathname-name text) (pathname-type text)))

(test "names come apart as in EusLisp"
  (check (mapcar #'parts '("/" ".." "./a.l" "a." "a//b" "a.b/c" ".a.b"))
         '(((:root) nil nil) (nil ".." nil) ((".") "a" "l") (nil "a" "") (("a") "b" nil)
           (("a.b") "c" nil) (nil ".a" "b"))))

(test "every name comes together again"
  (dolist (text '("" "/" "." ".." "a:b/c" "a b/~c.d.e" "../x/" "/a/./b"))
    (check (namestring (pathname text)) text)))

(test "merging leaves its arguments alone"
  (let ((path (pathname "b")))
    (check (namestring (merge-pathnames path "/x/y.z")) "/x/b.z")
    (check (namestring path) "b")))

(test "truename is absolute"
  (unix:mkdir "inner" #o755)
  (check (namestring (truename "inner/../new.l")) (format nil "~a/new.l" (unix:getwd)))
  (check-error (truename "absent/new.l") io-error))

(test "URLs"
  (check (butlast (parse-url "http://example.org:81/c/d.e")) '("http" "example.org" 81))
  (check (send (url-pathname "https://example.org") :string) "https://example.org:443/")
  (check (escaped-url-string-from-namestring "a b/é+") "a+b/%c3%a9%2b")
  (check (unescaped-url-string-from-namestring "a%20b+c%2F%zz%") "a b c/%zz%")
  (check-error (url-pathname "a/b") error "no URL"))

(test "digits"
  (check (list (digits-string 12345 3) (digits-string 255 4 16) (digits-string -5 3))
         '("345" "00ff" "-005")))
