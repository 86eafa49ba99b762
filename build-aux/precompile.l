;;; Writes the C of the library's hot parts to standard output. The build adds that to the library,
;;; so they are native from their first call, also in a host and where there is no C compiler.

(in-package "GEOMETRY")

(defparameter *classes* (list coordinates cascaded-coords))
(defparameter *seldom-sent* '(:prin1 :create :4x4 :inheritance :leaves :clear-assoc :euler :rpy :scale))

(defparameter *functions*
  '(reference-frame pose-between as-rotation turn-rotation coordinates-p make-coords make-cascoords
    make-matrix matrix-row matrix-column copy-matrix replace-matrix m**
    eps= eps< eps> eps<= eps>= eps-zero eps-in-range eps-v=))

(let ((methods (remove-if #'(lambda (method) (memq (car method) *seldom-sent*))
                          (mapcan #'(lambda (class) (copy-list (send class :methods))) *classes*))))
  (princ (lisp::native-source
          (format nil "/* For interface ~a. */~%#define EUS_GENERATED~%#include ~s~%"
                  (lisp::native-interface) "eus/native/prelude.h")
          (remove-duplicates (mapcan #'lisp::native-texts (append methods (mapcar #'symbol-function *functions*)))
                             :test #'equal)))
  (format t "static const char *const names[] = {~{~s, ~}NULL};~%"
          (mapcar #'symbol-name (remove-duplicates (append (mapcar #'car methods) *functions*))))
  (format t "const eus_precompiled_library eus_precompiled = {names, ~a, functions};~%"
          "sizeof functions / sizeof *functions"))
