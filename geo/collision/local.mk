libinternal_a_SOURCES += \
	geo/collision/convex.c geo/collision/convex.h geo/collision/penetration.c \
	geo/collision/hull_map.c geo/collision/hull_map.h \
	geo/collision/interference.c geo/collision/interference.h \
	geo/collision/mesh.c geo/collision/mesh.h \
	geo/collision/nearest.c geo/collision/nearest.h \
	geo/collision/oriented_box.c geo/collision/oriented_box.h \
	geo/collision/simplex.c geo/collision/simplex.h \
	geo/collision/surface.c geo/collision/surface.h

check_PROGRAMS += test/unit/collision_convex test/unit/collision_mesh
test_unit_collision_convex_SOURCES = test/unit/collision_convex.c test/unit/collision_shapes.h
test_unit_collision_convex_LDADD = $(UNIT_LIBS)
test_unit_collision_mesh_SOURCES = test/unit/collision_mesh.c test/unit/collision_shapes.h
test_unit_collision_mesh_LDADD = $(UNIT_LIBS)
