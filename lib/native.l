;;; Native compilation. Its files load when it is first used.

(in-package "COMPILER")

(import '(lisp::compile lisp::compile-file lisp::compile-file-if-src-newer lisp::comfile))
(export '(compile compile-file compile-file-if-src-newer comfile *cc* *optimize* *safety* *verbose*))

(defvar *cc* nil "The C compiler's command. If nil, that in the environment variable CC, or cc.")
(defvar *optimize* 2 "Has no effect: code is always optimized.")
(defvar *safety* 1 "Has no effect: code always keeps its checks.")
(defvar *verbose* nil "If true, compile-file prints the names of what it compiles.")

(defun def-builtin-entry (name entry)
  "Has no effect: compiled code calls a function by its name, whatever defines it."
  nil)

(in-package "LISP")

(export '(compile compile-file compile-file-if-src-newer comfile))
(autoload "lib/native/compile-file.l"
          '(compile compile-file compile-file-if-src-newer comfile load-compiled-file build-object))
(autoload "lib/native/cache.l" '(compile-what-loads fill-cache))
