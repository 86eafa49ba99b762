;;; What only the emulated network promises.

(lisp::start-target "multipsi" nil "4")

(defvar *arrived* nil)

(defun order-of-arrival (seed)
  (psi:configure :seed seed)
  (setq *arrived* nil)
  (dotimes (i 12) (psi:spawn (1+ (mod i 3)) #'psi:spawn 0 #'(lambda (i) (push i *arrived*) nil) i))
  (psi::settle)
  *arrived*)

(test "a seed repeats its schedule"
  (check (order-of-arrival 1) (order-of-arrival 1))
  (check (equal (order-of-arrival 1) (order-of-arrival 2)) nil))

(defun dealing (seed)
  (psi:configure :seed seed)
  (psi:pmap #'(lambda (item) (psi:pe)) (make-list 400)))

(test "a seed repeats how pmap deals"
  (check (dealing 1) (dealing 1))
  (check (equal (dealing 1) (dealing 2)) nil))

(defun messages-of-a-relay (counting)
  (psi:collect)
  (psi:configure :counting counting)
  (let ((before (getf (psi:stats) :messages)))
    (psi:spawn 0 #'(lambda ()
                     (psi:spawn 1 #'(lambda (reference) (psi:spawn 2 #'null reference) nil)
                                (psi:export (list 1)))
                     nil))
    (psi:collect :global nil)
    (- (getf (psi:stats) :messages) before)))

(test "passing a reference on costs no message by weight, and two by acknowledgement"
  ;; Two goals and their results, then a return from each of the two importers.
  (check (mapcar #'messages-of-a-relay '(:weighted :acknowledged :none)) '(6 8 4))
  (check-error (psi:configure :counting :weighted) value-error "cannot change"))
