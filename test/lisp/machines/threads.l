;;; The Keio machine with its processors as threads.

(lisp::load-module "keio")
(load (format nil "~a/lisp/machines/common/programs.l" (unix:getenv "NEREUS_TESTS")))

(test "random programs give what they give on the core"
  (dotimes (seed 4)
    (let ((program (random-program (+ 200 seed) 3)) (machine (lisp::make-keio :words 300)))
      (check-equal-values (list :seed seed) (run-program machine program) (eval program))
      (check (> (lisp::machine-figure machine "collections") 0) t)
      (lisp::close-machine machine))))

(test "what the I/O processor tokenizes, it prints again"
  (let ((machine (lisp::make-keio :words 300))
        (text "(a (b . c) -12 'd ((e f g h i j k l m n o p) nil) q r s t u v . w)"))
    (check (with-output-to-string (*standard-output*)
             (with-input-from-string (*standard-input* text)
               (lisp::machine-eval machine '(prin1 (read)))))
           text)
    (lisp::close-machine machine)))
