;;; Where one of EusLisp's own libraries takes a closure apart as a list, which here it is not.

(defun takes-no-arguments-p (function)
  (let ((definition (if (symbolp function) (symbol-function function) function)))
    (cond ((compiled-function-p definition) nil)
          ((atom definition) (null (car (function-source definition))))
          ((eq (car definition) 'lambda-closure) (null (nth 4 definition)))
          (t (null (cadr definition))))))

(defun amend-argparse ()
  "So that an action of no parameters makes its option a flag."
  (let ((name (and (find-package "ARGPARSE") (find-symbol "NO-ARGS-P" "ARGPARSE"))))
    (when name
      (setf (symbol-function name) #'takes-no-arguments-p))))
