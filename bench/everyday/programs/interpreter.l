;; An interpreter of a small language: association lists, case and a special variable.
(defvar *procedures*
  '((steps (n) (if (is n 1) 0 (add 1 (steps (if (odd n) (add 1 (times 3 n)) (half n))))))
    (sum (n) (if (is n 0) 0 (with here (steps n) (add here (sum (add n -1))))))))
(defvar *calls* 0)

(defun evaluate (form scope)
  (cond ((numberp form) form)
        ((symbolp form) (cdr (assoc form scope)))
        (t (case (first form)
             (if (evaluate (if (evaluate (second form) scope) (third form) (fourth form)) scope))
             (with (evaluate (fourth form) (acons (second form) (evaluate (third form) scope) scope)))
             (t (invoke (first form) (mapcar #'(lambda (part) (evaluate part scope)) (rest form))))))))

(defun invoke (name operands)
  (incf *calls*)
  (case name
    (add (apply #'+ operands))
    (times (apply #'* operands))
    (is (eql (first operands) (second operands)))
    (odd (oddp (first operands)))
    (half (ash (first operands) -1))
    (t (let ((procedure (assoc name *procedures*)))
         (evaluate (third procedure) (mapcar #'cons (second procedure) operands))))))

(defun work ()
  (let ((*calls* 0) (total 0))
    (dotimes (i 50 (+ total *calls*)) (incf total (evaluate '(sum 200) nil)))))
