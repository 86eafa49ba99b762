LISP_SOURCES += lib/geo.l
LISP_SOURCES += lib/geo/matrices.l lib/geo/coordinates.l lib/geo/cascaded-coords.l
