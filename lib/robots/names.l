;;; The names of what Nereus adds to irteus. Their files load at the first use of one.

(autoload "lib/robots/beside-irteus.l" '(load-beside-irteus))

(in-package "GEOMETRY")

(offer-on-demand "lib/robots/collision-models.l" '()
                 '(convex-model triangle-model make-hull-model make-union-model make-triangle-model
                   updated-flat-p lowest-points))
(offer-on-demand "lib/robots/urdf.l" '(load-urdf))
