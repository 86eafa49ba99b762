;;; A part of the library is loaded at its first use, wherever that is.

(defun down (depth stop function)
  (setq deepest (max deepest depth))
  (if (eql depth stop)
      (funcall function)
    (car (mapcar #'(lambda (next) (down next stop function)) (list (1+ depth))))))

(defun near-the-stacks-end (function)
  (setq deepest 0)
  (ignore-errors (down 0 nil nil))
  (dotimes (back 8)
    (ignore-errors (down 0 (- deepest back) function))))

(defun overflow-and-go-on (stop function)
  (handler-bind ((storage-error #'(lambda (overflow)
                                    (setq deepest 0)
                                    (return-from overflow-and-go-on (down 0 stop function)))))
    (down 0 nil nil)))

(defun in-the-stacks-reserve (function)
  "Has a handler of an overflow go on until FUNCTION overflows too, in a task that this ends."
  (flet ((attempt (stop)
           (ignore-errors (sys:wait-thread (sys:thread #'overflow-and-go-on stop function)))))
    (attempt nil)
    (let ((last deepest))
      (dotimes (back 8) (attempt (- last back))))))

;;; These stand alone, since compiling the checks would load the files beforehand.
(near-the-stacks-end #'(lambda () (symbol-function 'sys:list-threads)))
(in-the-stacks-reserve #'(lambda () (symbol-function 'pprint)))

(test "a first use at the end of the stack leaves the file whole"
  (check (sys:plist 1 2) '(1 2))
  (check (send (instance sys:barrier-synch :init) :wait) t))

(test "a load that overflows all the same is taken up again"
  (check (read-from-string (with-output-to-string (out) (pprint '(a (b c)) out))) '(a (b c))))
