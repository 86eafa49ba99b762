;;; format. Common Lisp's directives give what its standard says; the others, what EusLisp gives.

(defmacro check-format (expected control &rest arguments)
  `(check (format nil ,control ,@arguments) ,expected))

(test "EusLisp's quirks"
  (check-format "-007 00ff" "~4,4d ~4,4x" -7 255)
  (check-format "1.5|1/2" "~8d|~x" 1.5 1/2)
  (check-format "2 4 2.5 -0.000" "~0,0f ~1,0f ~0f ~1,3f" 2.5 3.5 2.55 -0.0001)
  (check-format "1.0e-04|0.0|100000.0|1234.568" "~g|~g|~g|~0,3g" 1e-4 1e-3 1e5 1234.5678)
  (check-format "0.4 0.00 1.13 0.45000000000000001" "~f ~0,2f ~0,2f ~0,17f" 0.45 0.005 1.135 0.45)
  (check-format "#Pa/b #P\"a/b\"" "~a ~:*~s" #p"a/b")
  (check-format "ab" "a~qb"))

(test "omitted parameters, padding characters and signs"
  (check-format "3.142|+2.50|-0002.5" "~,3f|~,2@f|~7,1,,,'0f" pi 2.5 -2.5)
  (check-format "00042|**-42|+7|1,234,567" "~5,'0d|~5,'*d|~@d|~:d" 42 -42 7 1234567)
  (check-format "101|00000101|z" "~b|~8,'0b|~36r" 5 5 35)
  (check-format "   ab|ab...|()" "~5@a|~5,,,'.a|~:a" "ab" "ab" nil)
  (check-format "3.14|003.1" "~$|~1,3$" pi pi)
  (check-format "  100000000000000000000" "~23d" 100000000000000000000))

(test "iteration"
  (check-format "1, 2, 3" "~{~a~^, ~}" '(1 2 3))
  (check-format "" "~{~a~}" nil)
  (check-format "a=1;b=2" "~:{~a=~a~:^;~}" '((a 1) (b 2)))
  (check-format "12|3" "~2@{~a~}|~a" 1 2 3)
  (check-format "(1 2)(3)" "~{(~{~a~^ ~})~}" '((1 2) (3))))

(test "choice"
  (check-format "one|many|no|5" "~[zero~;one~]|~[zero~:;many~]|~:[no~;yes~]|~@[~a~]~@[~a~]"
                1 9 nil nil 5)
  (check-format "a and b" "~#[none~;~a~;~a and ~a~]" 'a 'b)
  (check-format "1 cat, 2 flies" "~d cat~:p, ~d fl~:@p" 1 2))

(test "case, jumps and indirection"
  (check-format "ab cd|Ab Cd|Ab cd|AB CD" "~(~a~)|~:*~:(~a~)|~:*~@(~a~)|~:*~:@(~a~)" "aB cD")
  (check-format "2 1" "~*~a ~@*~a" 1 2)
  (check-format "<1-2> 3" "<~?> ~a" "~a-~a" '(1 2) 3))

(test "errors name the directive"
  (check-error (format nil "~a ~s" 1) argument-error "~s has no argument left")
  (check-error (format nil "~f" 'x) type-error "~f wants a number")
  (check-error (format nil "~{~a" '(1)) error "never closed")
  (check-error (format nil "~{x~}" '(1)) error "never end")
  (check-error (format nil "~99999999999a" 1) error "too large")
  (check-error (format nil "end~") error "unfinished"))
