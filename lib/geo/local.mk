LISP_FILES += lib/geo.l
LISP_FILES += lib/geo/matrices.l lib/geo/coordinates.l lib/geo/cascaded-coords.l
LISP_FILES += lib/geo/on-demand.l lib/geo/axes.l lib/geo/colors.l lib/geo/viewing.l \
	lib/geo/viewport.l lib/geo/viewsurface.l lib/geo/viewer.l lib/geo/scene.l \
	lib/geo/hidden-lines.l lib/geo/picture.l lib/geo/manipulator.l
LISP_FILES += lib/geo/tolerances.l lib/geo/points.l lib/geo/point-sets.l lib/geo/bounding-box.l \
	lib/geo/lines.l lib/geo/wings.l lib/geo/planes.l lib/geo/polygons.l lib/geo/contacts.l \
	lib/geo/bodies.l lib/geo/history.l lib/geo/rebuilding.l lib/geo/primitives.l \
	lib/geo/constraints.l lib/geo/sphere.l lib/geo/polygon2d.l
LISP_FILES += lib/geo/solids.l lib/geo/booleans.l lib/geo/hulls.l lib/geo/mesh-files.l
