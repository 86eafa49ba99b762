;;; A program whose live data and rate of consing can be set apart from each other.

(defvar *live* nil)

(defun keep (cells)
  (dotimes (i cells) (push i *live*)))

(defun fibonacci (n)
  (if (< n 2) n (+ (fibonacci (- n 1)) (fibonacci (- n 2)))))

(defun count-down (n)
  (if (> n 0) (cons n (count-down (1- n)))))

(defun churn (rounds work)
  "Each round makes eight cells of garbage, and computes the Fibonacci number of WORK."
  (dotimes (i rounds)
    (count-down 8)
    (fibonacci work)))
