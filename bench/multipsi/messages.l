;;; Counts the messages of four programs under each way of counting references.

(psi:everywhere
  (defun next-pe (step) (mod (+ (psi:pe) step) (psi:pe-count)))

  (defun search-tree (depth width table)
    "Each task passes the reference to TABLE on to two more. A leaf reads it."
    (if (= depth 0)
        (length (psi:value table))
      (let ((left (psi:spawn (next-pe width) 'search-tree (1- depth) (* 2 width) table))
            (right (psi:spawn (next-pe (1+ width)) 'search-tree (1- depth) (* 2 width) table)))
        (+ (psi:value left) (psi:value right)))))

  (defun relay (hops token done)
    "Passes an object and a variable from PE to PE, and uses them only at the end."
    (if (= hops 0)
        (psi:unify done (car (psi:value token)))
      (psi:spawn (next-pe 1) 'relay (1- hops) token done))
    nil)

  (defun produce (stream from to)
    "A stream is a list whose tail is a variable, as in KL1."
    (while (<= from to)
      (let ((tail (psi:make-variable)))
        (psi:unify stream (cons from tail))
        (setq stream tail from (1+ from))))
    (psi:unify stream nil))

  (defun sift (stream)
    "Counts primes: takes the first number as one, and has the next PE sift what it does not divide."
    (let ((cell (psi:value stream)))
      (if (null cell)
          0
        (let* ((prime (car cell)) (out (psi:make-variable)) (rest (psi:spawn (next-pe 1) 'sift out)))
          (while (setq cell (psi:value (cdr cell)))
            (unless (= (mod (car cell) prime) 0)
              (let ((tail (psi:make-variable)))
                (psi:unify out (cons (car cell) tail))
                (setq out tail))))
          (psi:unify out nil)
          (1+ (psi:value rest)))))))

(defun tree () (assert (= (search-tree 8 1 (psi:export '(a b c))) (* 256 3))))

(defun ring ()
  (let ((done (psi:make-variable)))
    (relay 256 (psi:export (list :token)) done)
    (assert (eq (psi:value done) :token))))

(defun sieve ()
  (let* ((stream (psi:make-variable)) (count (psi:spawn 1 'sift stream)))
    (produce stream 2 100)
    (assert (= (psi:value count) 25))))

(defun farm ()
  (assert (= (reduce #'+ (psi:pmap #'1+ (make-list 1024 :initial-element 1))) 2048)))

(defun measure (program counting)
  "The count includes the messages that free the program's entries after it has ended."
  (psi:collect)
  (psi:configure :seed 1 :counting counting)
  (let ((before (psi:stats)))
    (psi:value (psi:spawn 0 (symbol-function program)))
    (let ((left (psi:collect :global nil)) (fewest nil))
      (until (and fewest (>= left fewest))
        (setq fewest left left (psi:collect :global nil))))
    (let ((after (psi:stats)))
      (format t "~(~a ~a~)~{ ~d~}~%" program (symbol-name counting)
              (mapcar #'(lambda (key) (- (getf after key) (getf before key)))
                      '(:messages :exports :return-wec :supply-wec))))))

(dolist (counting '(:weighted :acknowledged :none))
  (dolist (program '(tree ring sieve farm))
    (measure program counting)))
