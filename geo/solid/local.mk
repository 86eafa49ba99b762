libinternal_a_SOURCES += \
	geo/solid/flat.h geo/solid/point.h \
	geo/solid/pair_map.c geo/solid/pair_map.h \
	geo/solid/polyhedron.c geo/solid/polyhedron.h \
	geo/solid/scratch.c geo/solid/scratch.h \
	geo/solid/triangulate.c geo/solid/triangulate.h

check_PROGRAMS += test/unit/solid_triangulate
test_unit_solid_triangulate_SOURCES = test/unit/solid_triangulate.c test/unit/solid_suite.h
test_unit_solid_triangulate_LDADD = $(UNIT_LIBS)
