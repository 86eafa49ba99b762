;;; The classes of numbers that are objects, and the functions of numbers that need no C.

(export '(complex complex-real complex-imaginary real imaginary lcm logandc1 logandc2))

(defclass complex :super extended-number :slots (real imaginary))

(defmethod complex
  (:init (real-part imaginary-part)
    "Stores the two parts. There is no arithmetic on complex numbers."
    (setq real real-part
          imaginary imaginary-part)
    self))

(defmethod ratio
  (:init (top bottom)
    (setq numerator top
          denominator bottom)
    self))

(defun lcm (&rest integers)
  "The least common multiple."
  (reduce #'(lambda (a b)
              (let ((common (gcd a b)))
                (if (zerop common) 0 (abs (* (/ a common) b)))))
          integers :initial-value 1))

(defun logandc1 (a b)
  "The bits that are set in the second integer and not in the first."
  (logand (lognot a) b))

(defun logandc2 (a b)
  "The bits that are set in the first integer and not in the second."
  (logand a (lognot b)))
