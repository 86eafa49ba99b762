;;; The language's library, in the order that it loads.
;;;
;;; A file can use at top level only what stands before it. Function bodies are compiled at their
;;; first call, so they can use anything.

(load-embedded "lib/core/control.l")
(load-embedded "lib/core/places.l")
(load-embedded "lib/core/classes.l")
(load-embedded "lib/core/conditions.l")
(load-embedded "lib/data.l")
(load-embedded "lib/io.l")
(load-embedded "lib/system.l")
(load-embedded "lib/native.l")
(load-embedded "lib/image.l")
(load-embedded "lib/toplevel.l")
