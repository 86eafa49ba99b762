;;; Images. Their Lisp side loads when it is first used.

(export (mapcar #'(lambda (name) (intern name "SYSTEM")) '("SAVE" "LOAD-IMAGE")) "SYSTEM")
(autoload "lib/image/image.l" '(sys:save sys:load-image known-objects))
