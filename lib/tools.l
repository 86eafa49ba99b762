;;; The programmer's tools. Each file loads when one of its names is first used.

(defun offer-tools (path names)
  (export names)
  (autoload path names))

(offer-tools "lib/tools/trace.l"
             '(trace untrace setbreak unbreak *traced-functions* *tracelevel*
               eussig sigint-handler))
(offer-tools "lib/tools/time.l" '(time untime timing *timed-functions*))
(offer-tools "lib/tools/describe.l" '(describe describe-list inspect documentation))
(offer-tools "lib/tools/apropos.l"
             '(apropos apropos-list list-symbols functions variables constants special-variables
               global-variables package-stats))
(offer-tools "lib/tools/classes.l" '(methods method-list classdefs))
(offer-tools "lib/tools/terminal.l"
             '(cursor-up cursor-down cursor-forward cursor-backward cursor-return cursor-pos
               erase-eol backspace bell more))

;; EusLisp lets these three be written without their packages.
(export '(sys:gc sys:alloc unix:runtime))
