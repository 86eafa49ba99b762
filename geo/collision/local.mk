libinternal_a_SOURCES += \
	geo/collision/convex.c \
	geo/collision/convex.h \
	geo/collision/hull_map.c \
	geo/collision/hull_map.h \
	geo/collision/interference.c \
	geo/collision/interference.h \
	geo/collision/mesh.c \
	geo/collision/mesh.h \
	geo/collision/near_hull.c \
	geo/collision/nearest.c \
	geo/collision/nearest.h \
	geo/collision/oriented_box.c \
	geo/collision/oriented_box.h \
	geo/collision/penetration.c \
	geo/collision/simplex.c \
	geo/collision/simplex.h \
	geo/collision/surface.c \
	geo/collision/surface.h
