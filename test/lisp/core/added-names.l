;;; A package has its own symbol for each function that Nereus adds to LISP.

(make-package "MAZE")
(make-package "INDEX")
(make-package "MODERN")

(in-package "MAZE")
(export '(search))
(defun solve () (search 1))
(defun search (x) (list :maze x))

(in-package "INDEX")
(defun search (x) (list :index x))
(defmacro getf (x) `(list :got ,x))
(defun fetch () (getf 3))

(in-package "MODERN")
(defun use-additions ()
  (let ((plist (list :a 1))
        (row (list 1 2 3 4 5 6 7 8 9 10)))
    (setf (getf plist :a) 2)
    (incf (tenth row))
    (macrolet ((twice (x) `(* 2 ,x)))
      (list plist (tenth row) (twice (search "c" "abc"))
            (handler-case (error "no") (error () :caught))))))

(in-package "USER")
(make-package "CLIENT" :use '("MAZE" "LISP"))

(test "two packages' definitions stay apart"
  (check (maze::solve) '(:maze 1))
  (check (index::search 2) '(:index 2))
  (check (index::fetch) '(:got 3))
  (check (search "b" "abc") 1))

(test "a package that does not define them has the library's"
  (check (modern::use-additions) '((:a 2) 11 4 :caught)))

(test "an exported definition is inherited before the library's"
  (check (client::search 4) '(:maze 4))
  (use-package "MAZE")
  (check (funcall (intern "SEARCH") 5) '(:maze 5)))
