libinternal_a_SOURCES += geo/binding/values.c geo/binding/values.h
libinternal_a_SOURCES += geo/binding/vectors.c geo/binding/matrices.c geo/binding/rotations.c \
	geo/binding/coordinates.c geo/binding/pictures.c geo/binding/boundary.c geo/binding/polyhedra.c
