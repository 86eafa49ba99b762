libinternal_a_SOURCES += \
	geo/solid/assemble.c \
	geo/solid/boolean.c geo/solid/boolean.h \
	geo/solid/contacts.c geo/solid/contacts.h \
	geo/solid/extent.c geo/solid/extent.h \
	geo/solid/flat.h \
	geo/solid/hull.c geo/solid/hull.h \
	geo/solid/mesh_file.c geo/solid/mesh_file.h \
	geo/solid/mesh_formats.c geo/solid/mesh_formats.h \
	geo/solid/mesh_obj.c \
	geo/solid/mesh_stl.c \
	geo/solid/mesh_words.c \
	geo/solid/outline.c geo/solid/outline.h \
	geo/solid/overlap.c geo/solid/overlap.h \
	geo/solid/pair_map.c geo/solid/pair_map.h \
	geo/solid/pierce.c geo/solid/pierce.h \
	geo/solid/planar.c geo/solid/planar.h \
	geo/solid/point.h \
	geo/solid/polyhedron.c geo/solid/polyhedron.h \
	geo/solid/scratch.c geo/solid/scratch.h \
	geo/solid/snap.c \
	geo/solid/trace.c \
	geo/solid/triangulate.c geo/solid/triangulate.h

SOLID_TEST_SUPPORT = test/unit/solid_shapes.c test/unit/solid_shapes.h

check_PROGRAMS += test/unit/solid_boolean
test_unit_solid_boolean_SOURCES = test/unit/solid_boolean.c $(SOLID_TEST_SUPPORT)
test_unit_solid_boolean_LDADD = $(UNIT_LIBS)

check_PROGRAMS += test/unit/solid_mesh
test_unit_solid_mesh_SOURCES = test/unit/solid_mesh.c $(SOLID_TEST_SUPPORT)
test_unit_solid_mesh_LDADD = $(UNIT_LIBS)

check_PROGRAMS += test/unit/solid_properties
test_unit_solid_properties_SOURCES = test/unit/solid_properties.c $(SOLID_TEST_SUPPORT)
test_unit_solid_properties_LDADD = $(UNIT_LIBS)

check_PROGRAMS += test/unit/solid_triangulate
test_unit_solid_triangulate_SOURCES = test/unit/solid_triangulate.c $(SOLID_TEST_SUPPORT)
test_unit_solid_triangulate_LDADD = $(UNIT_LIBS)

check_PROGRAMS += test/unit/solid_memory
test_unit_solid_memory_SOURCES = test/unit/solid_memory.c $(SOLID_TEST_SUPPORT)
test_unit_solid_memory_LDADD = $(UNIT_LIBS)
test_unit_solid_memory_LDFLAGS = -Wl,--wrap=malloc,--wrap=realloc,--wrap=free
