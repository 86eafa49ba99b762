;;; Geometry, in the order that it loads.

(in-package "GEOMETRY")

(lisp::load-embedded "lib/geo/matrices.l")
(lisp::load-embedded "lib/geo/coordinates.l")
(lisp::load-embedded "lib/geo/cascaded-coords.l")
(lisp::load-embedded "lib/geo/on-demand.l")
(lisp::load-embedded "lib/viewer.l")
(lisp::load-embedded "lib/geo/tolerances.l")
(lisp::load-embedded "lib/geo/points.l")
(lisp::load-embedded "lib/geo/bounding-box.l")
(lisp::load-embedded "lib/geo/lines.l")
(lisp::load-embedded "lib/geo/planes.l")
(lisp::load-embedded "lib/geo/polygons.l")
(lisp::load-embedded "lib/geo/bodies.l")
(lisp::load-embedded "lib/geo/history.l")
(lisp::load-embedded "lib/geo/primitives.l")
(lisp::load-embedded "lib/geo/solids.l")

(offer-on-demand "lib/geo/point-sets.l"
                 '(farthest farthest-pair left-points right-points leftmost-point rightmost-point
                   find-colinear-points remove-colinears-from-circuit find-coplanar-vertices
                   make-face-from-coplanar-vertices random-vector random-vectors
                   random-normalized-vector))
(offer-on-demand "lib/geo/wings.l" '(winged-edge winged-edge-p add-wings)
                 '(find-connecting-edge make-vertex-edge-htab))
(offer-on-demand "lib/geo/contacts.l" '(ff-relation contacting-faces aligned-faces)
                 '(segment-rests-on-p edge-crossings coplanar-overlap contact-or-overlap))
(offer-on-demand "lib/geo/constraints.l" '(constrained-point constraint-relation)
                 '(constraint-between constrained-point-position constrained-point-hisposition
                   constrained-point-hisface constrained-point-myneighborhood
                   constrained-point-condition constraint-relation-constraints
                   constraint-relation-constrained-body constraint-relation-constraining-body))
(offer-on-demand "lib/geo/rebuilding.l" '() '(copy-operand operand-form))
(offer-on-demand "lib/geo/sphere.l" '(sphere))
(offer-on-demand "lib/geo/polygon2d.l" '(polygon2d make-polygon2d make-rectangle))
