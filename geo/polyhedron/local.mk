libinternal_a_SOURCES += \
	geo/polyhedron/extent.c \
	geo/polyhedron/extent.h \
	geo/polyhedron/flat.h \
	geo/polyhedron/pair_map.c \
	geo/polyhedron/pair_map.h \
	geo/polyhedron/polyhedron.c \
	geo/polyhedron/polyhedron.h \
	geo/polyhedron/scratch.c \
	geo/polyhedron/scratch.h \
	geo/polyhedron/sides.c \
	geo/polyhedron/sides.h \
	geo/polyhedron/triangulate.c \
	geo/polyhedron/triangulate.h
