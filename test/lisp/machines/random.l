;;; Random programs give on both machines what they give on the core.

(lisp::load-module "psi3")
(lisp::load-module "keio")
(load (format nil "~a/lisp/machines/common/programs.l" (unix:getenv "NEREUS_TESTS")))

(defun compare-programs (seeds rounds maker names)
  "Gives the sums of the named statistics."
  (let ((sums (make-list (length names) :initial-element 0)))
    (dotimes (seed seeds sums)
      (let* ((program (random-program (1+ seed) rounds))
             (machine (funcall maker (1+ seed) (tightest-words program))))
        (check-equal-values (list :seed (1+ seed)) (run-program machine program) (eval program))
        (setq sums (mapcar #'(lambda (sum name) (+ sum (lisp::machine-figure machine name))) sums names))
        (lisp::close-machine machine)))))

(defun at-least (least sums) (mapcar #'(lambda (sum) (min sum least)) sums))

(test "the PSI-III agrees with the core through hundreds of collections of each kind"
  (check (at-least 100 (compare-programs 100 40 #'(lambda (seed words) (lisp::make-psi3 :words words))
                                         '("mode 1 collections"
                                           "mode 2 collections" "mode 3 collections"
                                           "cells moved to the heap" "longest trail")))
         '(100 100 100 100 100)))

(test "closures that stay on the PSI-III's global stack, or overflow it, keep their variables"
  (let ((machine (lisp::make-psi3 :words 600))
        (program '(labels ((nest (n outer)
                             (let ((inner #'(lambda () (+ (incf n) (funcall outer)))))
                               (if (> n 0) (+ (nest (1- n) inner) (funcall inner)) 0))))
                    (let ((sum 0))
                      (dotimes (i 400 sum) (incf sum (nest (mod i 40) #'(lambda () i))))))))
    (check (lisp::machine-eval machine program) (eval program))
    (check (at-least 200 (list (lisp::machine-figure machine "stack collections")
                               (lisp::machine-figure machine "cells moved to the heap")))
           '(200 200))))

(test "one Keio processor agrees with the core through hundreds of collections"
  (check (at-least 200 (compare-programs 20 40 #'(lambda (seed words) (lisp::make-keio :words words :mode :alone))
                                         '("collections")))
         '(200)))

(test "three clocked Keio processors agree with the core through hundreds of collections"
  (check (at-least 200 (compare-programs 20 20
                                         #'(lambda (seed words)
                                             (lisp::make-keio :words words :mode :clocked :few-pushes (oddp seed)))
                                         '("collections")))
         '(200)))
