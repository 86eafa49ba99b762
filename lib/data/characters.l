;;; Comparing characters, which are integers.

(defun char= (character &rest more) "Whether all are the same." (apply #'= character more))
(defun char/= (character &rest more) "Whether no two are the same." (apply #'/= character more))
(defun char< (character &rest more) "Whether the codes rise." (apply #'< character more))
(defun char> (character &rest more) "Whether the codes fall." (apply #'> character more))
(defun char<= (character &rest more) "Whether the codes never fall." (apply #'<= character more))
(defun char>= (character &rest more) "Whether the codes never rise." (apply #'>= character more))

(defun byte-string (&rest bytes)
  "A string of those bytes."
  (coerce bytes string))
