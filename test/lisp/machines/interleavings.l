;;; The Keio machine gives the core's values however its processors interleave.

(lisp::load-module "keio")
(load (format nil "~a/lisp/machines/common/programs.l" (unix:getenv "NEREUS_TESTS")))

(test "1,000 seeded interleavings of 50 programs, in which each kind of wait occurs"
  (let ((waits (list (list "collections") (list "requests while marking") (list "pushes held")
                     (list "conses held"))))
    (dotimes (number 50)
      (let* ((program (random-program (+ 100 number) 2)) (value (eval program))
             (words (tightest-words program)))
        (dotimes (turn 20)
          (let* ((seed (+ 1 turn (* 20 number)))
                 (machine (lisp::make-keio :words words :mode :clocked :seed seed :few-pushes (oddp seed))))
            (check-equal-values (list :seed seed) (run-program machine program) value)
            (dolist (row waits) (push (lisp::machine-figure machine (car row)) (cdr row)))
            (lisp::close-machine machine)))))
    (dolist (row waits)
      (check-equal-values (car row) (min 500 (apply #'+ (cdr row))) 500))))

(test "a seed gives the same interleaving again, and another seed another"
  (flet ((statistics (seed)
           (let ((machine (lisp::make-keio :words 240 :mode :clocked :seed seed)))
             (run-program machine (random-program 1 2))
             (lisp::machine-statistics machine))))
    (check (statistics 5) (statistics 5))
    (check (equal (statistics 5) (statistics 6)) nil)))
