libinternal_a_SOURCES += \
	geo/meshes/assimp.c \
	geo/meshes/file.c \
	geo/meshes/file.h \
	geo/meshes/formats.c \
	geo/meshes/formats.h \
	geo/meshes/materials.c \
	geo/meshes/obj.c \
	geo/meshes/ply.c \
	geo/meshes/stl.c \
	geo/meshes/surface.c \
	geo/meshes/words.c
