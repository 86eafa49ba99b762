;;; Geometry, in the order that it loads.

(in-package "GEOMETRY")

(load-embedded "lib/geo/matrices.l")
(load-embedded "lib/geo/coordinates.l")
(load-embedded "lib/geo/cascaded-coords.l")
(load-embedded "lib/geo/on-demand.l")
