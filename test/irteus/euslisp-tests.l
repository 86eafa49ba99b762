;;; The tests that come with EusLisp, under the name that their scripts give the command.
;;; const.l and loader.l look at its internals.

(unix:putenv (format nil "PATH=~acommands:~a"
                     (lisp::folder-part (lisp::real-path "/proc/self/exe")) (unix:getenv "PATH")))

(defun run-euslisp-test (name)
  "Whether it gave its results, and its status."
  ;; Without the feature :linux, argparse.l writes into the working folder and not into /tmp.
  (let ((child (piped-fork "eusg" "(setq *features* (remove :linux *features*))"
                           (format nil "~atest/~a" *eusdir* name))))
    (close (send child :outstream))
    (list (count "ALL RESULTS:" (read-lines child) :test #'equal)
          (second (unix:wait (get child :pid))))))

(dolist (name (set-difference (directory (format nil "~atest/" *eusdir*))
                              '("." ".." "const.l" "loader.l") :test #'equal))
  (test name
    (check (run-euslisp-test name) '(1 0))))
