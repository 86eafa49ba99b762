;;; The names of booleans, hulls and mesh files. Their files load at the first use of one.

(in-package "GEOMETRY")

(offer-on-demand "lib/geo/booleans.l" '(body+ body- body* body/ cut-body face+ face*)
                 '(take-composition copy-primitive copy-history))
(offer-on-demand "lib/geo/hulls.l" '(convex-hull-3d quickhull grahamhull))
(offer-on-demand "lib/geo/mesh-files.l" '(write-mesh))
(offer-on-demand "lib/geo/read-mesh.l" '(read-mesh) '(read-mesh-parts))
(offer-on-demand "lib/geo/flat-bodies.l" '()
                 '(plain-classes-p flat-body body-of-shape settle-shape settle-body shape-box
                   reshape-flat faces-of-shape unfold-body flatten-primitive face-count
                   compose-flat-bodies))
(lisp::autoload "lib/geo/colors.l" '(unpack-color))

(defmethod body
  (:+ (&rest others)
    "Adds OTHERS to this body."
    (take-composition self (apply #'body+ self others)))
  (:- (&rest others)
    "Takes OTHERS from this body."
    (take-composition self (apply #'body- self others)))
  (:* (&rest others)
    "Keeps what this body has in common with OTHERS."
    (take-composition self (apply #'body* self others))))

(lisp::load-embedded "lib/robots/names.l")
