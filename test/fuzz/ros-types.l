;;; A message class with a field of every kind, for the target ros-decoder.

(lisp::load-module "ros")

(defun fuzzed-type (name &rest lines)
  (ros::define-message "fuzz" (list name name (format nil "~{~a~%~}" lines))
    #'(lambda (held place) (ros::type-class (format nil "fuzz/~a" held)))))

(fuzzed-type "Empty")
(fuzzed-type "Inner" "string[] names" "uint8[] bytes" "Empty[2] nothing" "duration span" "bool[2] flags")

(defvar user::*fuzzed-class*
  (fuzzed-type "Outer" "Inner[] inner" "int8 tiny" "uint16[] short" "int32[1] word" "uint64[] long" "char[] old"
               "float32[] narrow" "float64[] wide" "time[] moments" "string[2] pair" "int64 last"))
