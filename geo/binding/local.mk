libinternal_a_SOURCES += geo/binding/values.c geo/binding/values.h
libinternal_a_SOURCES += geo/binding/vectors.c geo/binding/matrices.c geo/binding/rotations.c \
	geo/binding/coordinates.c geo/binding/pictures.c
libinternal_a_SOURCES += geo/binding/boundary.c geo/binding/boundary.h geo/binding/workspace.h \
	geo/binding/polyhedra.c geo/binding/polygons.c geo/binding/facesets.c \
	geo/binding/primitive_bodies.c geo/binding/body_mesh.c geo/binding/body_mesh.h \
	geo/binding/interference.c
libinternal_a_SOURCES += geo/binding/derived_faces.c geo/binding/derived_faces.h \
	geo/binding/booleans.c geo/binding/hulls.c geo/binding/mesh_files.c
