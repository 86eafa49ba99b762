LISP_FILES += lib/geo.l
LISP_FILES += lib/geo/matrices.l lib/geo/coordinates.l lib/geo/cascaded-coords.l
LISP_FILES += lib/geo/on-demand.l lib/geo/axes.l lib/geo/colors.l lib/geo/viewing.l \
	lib/geo/viewport.l lib/geo/viewsurface.l lib/geo/viewer.l lib/geo/scene.l \
	lib/geo/hidden-lines.l lib/geo/picture.l lib/geo/manipulator.l
