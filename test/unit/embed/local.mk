check_PROGRAMS += test/unit/embed/embed_calls
test_unit_embed_embed_calls_LDADD = $(LISP_LIBS) $(CUNIT_LIBS)
test_unit_embed_embed_calls_DEPENDENCIES = $(RUNTIME_OBJECTS)

check_PROGRAMS += test/unit/embed/embed_control_thread
test_unit_embed_embed_control_thread_LDADD = $(LISP_LIBS) $(CUNIT_LIBS)
test_unit_embed_embed_control_thread_DEPENDENCIES = $(RUNTIME_OBJECTS)

check_PROGRAMS += test/unit/embed/embed_fork
test_unit_embed_embed_fork_LDADD = $(LISP_LIBS) $(CUNIT_LIBS)
test_unit_embed_embed_fork_DEPENDENCIES = $(RUNTIME_OBJECTS)

check_PROGRAMS += test/unit/embed/embed_lifetime
test_unit_embed_embed_lifetime_LDADD = $(LISP_LIBS) $(CUNIT_LIBS)
test_unit_embed_embed_lifetime_DEPENDENCIES = $(RUNTIME_OBJECTS)

check_PROGRAMS += test/unit/embed/embed_regexp
test_unit_embed_embed_regexp_LDADD = $(LISP_LIBS) $(CUNIT_LIBS)
test_unit_embed_embed_regexp_DEPENDENCIES = $(RUNTIME_OBJECTS)

check_PROGRAMS += test/unit/embed/embed_shortage
test_unit_embed_embed_shortage_LDADD = $(LISP_LIBS) $(CUNIT_LIBS)
test_unit_embed_embed_shortage_DEPENDENCIES = $(RUNTIME_OBJECTS)

check_PROGRAMS += test/unit/embed/embed_stopping
test_unit_embed_embed_stopping_LDADD = $(LISP_LIBS) $(CUNIT_LIBS)
test_unit_embed_embed_stopping_DEPENDENCIES = $(RUNTIME_OBJECTS)

check_PROGRAMS += test/unit/embed/embed_threads
test_unit_embed_embed_threads_LDADD = $(LISP_LIBS) $(CUNIT_LIBS)
test_unit_embed_embed_threads_DEPENDENCIES = $(RUNTIME_OBJECTS)

check_PROGRAMS += test/unit/embed/embed_values
test_unit_embed_embed_values_LDADD = $(LISP_LIBS) $(CUNIT_LIBS)
test_unit_embed_embed_values_DEPENDENCIES = $(RUNTIME_OBJECTS)

EXTRA_DIST += \
	test/unit/embed/embed_fixture.h
