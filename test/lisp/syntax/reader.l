;;; The reader.

(defun rd (text) (read-from-string text))
(defun lines (&rest parts) (format nil "~{~a~^~%~}" parts))
(defun repeated (text count)
  (let ((half (if (> count 1) (repeated text (/ count 2)) "")))
    (concatenate string half half (if (oddp count) text ""))))

(test "integers of every size"
  (check (rd "2305843009213693951") most-positive-fixnum)
  (check (rd "2305843009213693952") (+ most-positive-fixnum 1))
  (check (rd "-999999999999999999") (- 1 (* 1000000000 1000000000)))
  (check (rd "(#x-1f #b-101 #36rZz #3r12 #x10/2 12.)") '(-31 -5 1295 5 8 12))
  (check-error (rd "#b102") error "outside its base"))

(test "floats are correctly rounded"
  (check (rd "0.1") (/ 1.0 10))
  (check (rd "9007199254740993.0") (float 9007199254740992))
  (check (rd "9007199254740993.00000000000000000000001") (float 9007199254740994))
  (check (rd (format nil "9007199254740993.~a1" (repeated "0" 2000))) (float 9007199254740994))
  (check (rd (format nil "0.~a5e1001" (repeated "0" 1000))) 5.0)
  (check (rd "(1e999 -1e99999999999999999999 1e-999)") (list (/ 1.0 0.0) (/ -1.0 0.0) 0.0))
  (check (rd "(1f2 1l2 1D2 .5 -.5e1)") '(100.0 100.0 100.0 0.5 -5.0)))

(test "what is almost a number is a symbol"
  (check (mapcar #'symbolp (rd "(1ee 1e+x 1/0 1/-2 -. +- 1.5/2 1x2 \\1)")) '(t t t t t t t t t)))

(test "characters have all of EusLisp's names"
  (check (rd "(#\\lparen #\\RParen #\\left-paren #\\right-paren #\\esc #\\bell #\\formfeed)")
         '(40 41 40 41 27 7 12)))

(test "a token or a string may be long"
  (check (length (symbol-name (rd (repeated "ab" 5000)))) 10000)
  (check (length (rd (format nil "\"~a\"" (repeated "a\\\"" 5000)))) 10000))

(test "the buffer's size makes no difference"
  (let ((text "(abc \"d\\\"e\" #\\space #| x |# 12.5 |p q| #f(1 2) `(,@k) ; note
               sys::z . #x1f)"))
    (with-open-file (out "form" :direction :output) (princ text out))
    (dolist (size '(1 2 3 7))
      (check (with-open-file (in "form" :buffer-size size) (read in)) (rd text)))))

(test "a character that was put back is read as part of a form"
  (let ((in (make-string-input-stream "bc d")))
    (unread-char #\a in)
    (check (list (read in) (read-char in)) '(abc 32))))

(test "skipped forms may hold anything"
  (check (rd "(#+:absent (no-package:x #.(error \"run\") #s(none) #~a #\\odd #xzz) 1)") '(1))
  (check (rd "(#+:absent #+:absent a b c)") '(b c))
  (check (rd "(#+:absent #| is what is skipped |# a b)") '(a b))
  (check (rd "(#+:absent #+:eus a b)") '(b))
  (check (rd "(a . #+:absent b c)") '(a . c)))

(test "labels make circles through lists, vectors, arrays and instances"
  (defclass link :slots (next))
  (let ((v (rd "#1=#(a #1# (#1#))"))) (check (list (eq v (aref v 1)) (eq v (car (aref v 2)))) '(t t)))
  (let ((a (rd "#1=#2a((#1# 1))"))) (check (eq a (aref a 0 0)) t))
  (let ((o (rd "#1=#j(link #2=(#1# . #2#))")))
    (check (list (eq o (car (link-next o))) (eq (link-next o) (cdr (link-next o)))) '(t t)))
  (check-error (rd "#1=#1#") error "itself")
  (check-error (rd "(#1=a #2#)") error "label 2"))

(test "a read macro shares the labels of the form around it"
  (let ((*readtable* (copy-readtable)))
    (set-macro-character #\! #'(lambda (in char) (list 'bang (read in t nil t))))
    (let ((form (rd "(#1=(a) !#1#)")))
      (check (eq (car form) (cadr (cadr form))) t))))

(test "characters take over the roles of others"
  (let ((*readtable* (copy-readtable)))
    (mapc #'set-syntax-from-char '(#\{ #\} #\$ #\!) '(#\( #\) #\" #\;))
    (check (rd (lines "{a $b\"$ ! note" "{}}")) '(a "b\"" nil))))

(test "a standard macro's function can be called"
  (check (funcall (get-macro-character #\() (make-string-input-stream "a b)") #\() '(a b)))

(test "backquote makes fresh lists"
  (let* ((tail (list 1)) (form `((a) ,@tail)))
    (nconc form (list 2))
    (check tail '(1)))
  (flet ((template () `((a) b)))
    (check (eq (car (template)) (car (template))) nil)))

(test "backquote nests, and reaches into vectors"
  (setq names '(one two) one 1 two 2)
  (check (eval ``(x ,,@names)) '(x 1 2))
  (check (eval ``(x ,@'(,@names))) '(x one two))
  (check-error (rd (format nil "~aa" (repeated "`" 60))) error "at most 8")
  (check (rd (format nil "~aa" (repeated "`," 60))) 'a)
  (check `#(a (,one) #(,@names)) #(a (1) #(one two))))

(test "infix formulas"
  (check (rd "%(a + b * c - d)") '(+ a (* b c) (- d)))
  (check (rd "%(m[i + 1 j] = f(x y) / 2)") '(setf (aref m (+ i 1) j) (/ (f x y) 2)))
  (check (list %(2 * - 3) %(2 ** 3 ** 2) %(- 2 ** 2) %(8 / 2 * 2)) '(-6 512 -4 8))
  (check-error (rd "%(a +)") error "lacks an operand")
  (check-error (rd "%(a b)") error "wants an operator")
  (check-error (rd "%(f #1=(a b . #1#))") error "is circular")
  (check-error (rd "%#1=(a + . #1#)") error "is circular"))

(test "errors name the cause and the line"
  (check-error (rd (lines "" "(a" "b")) error "unclosed parenthesis opened on line 2")
  (check-error (rd (lines "(a" "\"b" "c")) error "unclosed string opened on line 2")
  (check-error (rd "#| a") error "unclosed #| comment")
  (check-error (rd (lines "(a" "" "nowhere:b)")) error "no such package \"NOWHERE\", on line 3")
  (check-error (rd "(a . b c)") error "exactly one form")
  (check-error (rd "(a ')") error "no form follows '")
  (check-error (rd "#f(1 a)") error "holds numbers")
  (check-error (rd "#2f((1) (2 3))") error "longer than its first")
  (check-error (rd "#v()") error "no class is named nil")
  (check-error (rd "#s(cons colour 1)") error "no slot colour")
  (check-error (let ((*read-eval* nil)) (rd "#.(+ 1 2)")) error "*read-eval*"))

(test "an error in a data file names the file and the line"
  (with-open-file (out "data" :direction :output) (princ (lines "1" "2" "" "(3" "4") out))
  (check-error (with-open-file (in "data" :buffer-size 3) (loop (read in)))
               error "opened on line 4 of data"))

(test "a readtable that is broken is replaced"
  (let ((*readtable* 5))
    (check-error (rd "a") type-error "*readtable*")
    (check (rd "a") 'a)))

(test "a long list is read, and a deep one that never ends is an error"
  (check (length (rd (format nil "(~a)" (repeated "1 " 1000000)))) 1000000)
  (dolist (opening '("(" "#(" "'" "`" "#+:eus (" "#1=" "["))
    (check-error (rd (repeated opening 1000000)) error)))

(test "lists, vectors and quotes nest to any depth"
  (check (do ((tree (rd (format nil "~a1~a" (repeated "(#('" 100000) (repeated "))" 100000)))
                    (second (aref (car tree) 0)))
              (depth 0 (1+ depth)))
             ((eql tree 1) depth))
         100000))

(test "a template may start with 0"
  (let ((x 1)) (check `(a (0 ,x) (0 ,@(list x))) '(a (0 1) (0 1)))))

(test "the name of a package may hold colons"
  (let ((inner (make-package "DEPOT::CRATE")))
    (export (intern "LID" inner) inner)
    (check (symbol-package (rd "depot::crate::*full*")) inner)
    (check (mapcar #'prin1-to-string (rd "(depot::crate::*full* depot::crate:lid |DEPOT::CRATE|::a\\:b)"))
           '("depot::crate::*full*" "depot::crate:lid" "depot::crate::|A:B|"))
    (check-error (rd "depot::box::lid") error "no such package \"DEPOT::BOX\"")))

(test "every exponent marker of Common Lisp makes a float"
  (check (rd "(15e1 15s1 15f1 15d1 15l1 1.5S-1)") '(150.0 150.0 150.0 150.0 150.0 0.15))
  (check (mapcar #'symbolp (rd "(5s 5s- 5s1x)")) '(t t t)))
