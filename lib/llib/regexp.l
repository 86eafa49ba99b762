;;; POSIX extended regular expressions, on bytes.

(in-package "LISP")

(export '(regmatch regmatch-groups))

(defun regmatch (pattern text &key (start 0) ignore-case)
  "(start end) of the first match of PATTERN in TEXT, where the end is exclusive; or nil."
  (car (regexp-spans pattern text start ignore-case t)))

(defun regmatch-groups (pattern text &key (start 0) ignore-case)
  "The text of the first match and then of each group, with nil for a group that took no part."
  (mapcar #'(lambda (span) (and span (subseq text (first span) (second span))))
          (regexp-spans pattern text start ignore-case)))

(provide :regexp)
