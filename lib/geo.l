;;; Geometry.

(in-package "GEOMETRY")
