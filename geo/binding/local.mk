libinternal_a_SOURCES += \
	geo/binding/body_mesh.c \
	geo/binding/body_mesh.h \
	geo/binding/booleans.c \
	geo/binding/boundary.c \
	geo/binding/boundary.h \
	geo/binding/coordinates.c \
	geo/binding/derived_faces.c \
	geo/binding/derived_faces.h \
	geo/binding/facesets.c \
	geo/binding/flat_shape.c \
	geo/binding/flat_shape.h \
	geo/binding/hulls.c \
	geo/binding/image_files.c \
	geo/binding/image_files.h \
	geo/binding/interference.c \
	geo/binding/matrices.c \
	geo/binding/mesh_files.c \
	geo/binding/mesh_reading.c \
	geo/binding/pictures.c \
	geo/binding/polygons.c \
	geo/binding/polyhedra.c \
	geo/binding/primitive_bodies.c \
	geo/binding/rotations.c \
	geo/binding/values.c \
	geo/binding/values.h \
	geo/binding/vectors.c \
	geo/binding/workspace.h
