;;; Defining packages and moving symbols between them.

(test "defpackage uses, shadows, imports and exports"
  (defpackage :parts (:use :lisp) (:nicknames :pt) (:shadow :length) (:export :bolt "NUT"))
  (defpackage "SHOP" (:use "LISP") (:import-from :parts :bolt) (:shadowing-import-from :pt :length))
  (check (find-package "PT") (find-package "PARTS"))
  (check (prin1-to-string (list (intern "NUT" :pt) (intern "LENGTH" :pt)))
         "(parts:nut parts::length)")
  (check (mapcar #'(lambda (name) (package-name (symbol-package (intern name :shop))))
                 '("BOLT" "LENGTH" "NUT" "CAR"))
         '("PARTS" "PARTS" "SHOP" "LISP"))
  (check-error (defpackage :odd (:colour :red)) value-error ":colour"))

(test "a clash of names is refused and changes nothing"
  (make-package "LEFT")
  (make-package "RIGHT")
  (export (intern "ARM" "LEFT") "LEFT")
  (intern "ARM" "RIGHT")
  (check-error (use-package "LEFT" "RIGHT") error "conflict")
  (check (mapcar #'package-name (package-use-list "RIGHT")) '("LISP"))
  (check-error (rename-package "RIGHT" "LEFT") error "exists")
  (shadow "ARM" "RIGHT")
  (check (use-package "LEFT" "RIGHT") t)
  (intern "LEG" "RIGHT")
  (check-error (export (intern "LEG" "LEFT") "LEFT") error "conflict"))

(test "an uninterned symbol loses its home"
  (let ((symbol (intern "PASSING")))
    (check (list (unintern symbol) (symbol-package symbol) (unintern symbol)) '(t nil nil))))

(test "nil is found like any symbol"
  (check (intern "NIL") nil)
  (check (let (found) (do-external-symbols (s :lisp found) (if (null s) (setq found t)))) t))

(test "a package grows and keeps every symbol"
  (let* ((package (make-package "MANY" :use nil))
         (symbols (let (all) (dotimes (i 5000 all) (push (intern (string i) package) all)))))
    (check (every #'(lambda (s) (eq s (find-symbol (symbol-name s) package))) symbols) t)
    (check (let ((n 0)) (do-symbols (s package n) (incf n))) 5000)))

(test "an interned keyword is its own value"
  (let ((keyword (intern "BRAND-NEW-KEY" *keyword-package*)))
    (check (list (eval keyword) (keywordp keyword)) (list keyword t))))

(test "a symbol that is passed on by a package other than its home prints with a prefix"
  (check (prin1-to-string '(gc car)) "(system:gc car)"))

(test "a name that the library uses inside its own packages can be exported from LISP"
  (sys:mutex (sys:make-mutex-lock) nil)
  (let ((name (intern "HELD" "LISP")))
    (check (null (find-symbol "HELD" "SYSTEM")) nil)
    (check (export name "LISP") t)))
