;;; What irteus expects of EusLisp beyond the language and the geometry.

(in-package "USER")

(defconstant *collision-algorithm-pqp* :pqp)
(defconstant *collision-algorithm-bullet* :bullet)
;; irteus would prefer PQP, but Debian's has only Bullet, so that is what programs have seen.
(defvar *collision-algorithm* :bullet)

(lisp::load-embedded "lib/irteus/packing.l")
(lisp::load-embedded "lib/windows/gl.l")

(use-package "GEOMETRY" "IMAGE")
(use-package "IMAGE" "USER")
