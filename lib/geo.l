;;; Geometry, in the order that it loads.

(in-package "GEOMETRY")

(lisp::load-embedded "lib/geo/matrices.l")
(lisp::load-embedded "lib/geo/coordinates.l")
(lisp::load-embedded "lib/geo/cascaded-coords.l")
(lisp::load-embedded "lib/geo/on-demand.l")
