check_PROGRAMS += test/unit/geo/algebra
test_unit_geo_algebra_LDADD = $(UNIT_LIBS)

check_PROGRAMS += test/unit/geo/collision_convex
test_unit_geo_collision_convex_LDADD = $(UNIT_LIBS)

check_PROGRAMS += test/unit/geo/collision_mesh
test_unit_geo_collision_mesh_LDADD = $(UNIT_LIBS)

check_PROGRAMS += test/unit/geo/picture
test_unit_geo_picture_LDADD = $(UNIT_LIBS)

check_PROGRAMS += test/unit/geo/solid_boolean
test_unit_geo_solid_boolean_SOURCES = test/unit/geo/solid_boolean.c test/unit/geo/solid_shapes.c
test_unit_geo_solid_boolean_LDADD = $(UNIT_LIBS)

check_PROGRAMS += test/unit/geo/solid_hull
test_unit_geo_solid_hull_LDADD = $(UNIT_LIBS)

check_PROGRAMS += test/unit/geo/solid_memory
test_unit_geo_solid_memory_SOURCES = test/unit/geo/solid_memory.c test/unit/geo/solid_shapes.c
test_unit_geo_solid_memory_LDADD = $(UNIT_LIBS)
test_unit_geo_solid_memory_LDFLAGS = -Wl,--wrap=malloc,--wrap=realloc,--wrap=free

check_PROGRAMS += test/unit/geo/solid_mesh
test_unit_geo_solid_mesh_SOURCES = test/unit/geo/solid_mesh.c test/unit/geo/solid_shapes.c
test_unit_geo_solid_mesh_LDADD = $(UNIT_LIBS)

check_PROGRAMS += test/unit/geo/solid_properties
test_unit_geo_solid_properties_SOURCES = test/unit/geo/solid_properties.c test/unit/geo/solid_shapes.c
test_unit_geo_solid_properties_LDADD = $(UNIT_LIBS)

check_PROGRAMS += test/unit/geo/solid_triangulate
test_unit_geo_solid_triangulate_SOURCES = test/unit/geo/solid_triangulate.c test/unit/geo/solid_shapes.c
test_unit_geo_solid_triangulate_LDADD = $(UNIT_LIBS)

EXTRA_DIST += \
	test/unit/geo/collision_shapes.h \
	test/unit/geo/solid_shapes.h
