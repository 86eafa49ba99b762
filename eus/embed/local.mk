include_HEADERS = eus/nereus.h

libinternal_a_SOURCES += \
	eus/embed/call.c \
	eus/embed/deadline.c \
	eus/embed/failure.c \
	eus/embed/function.c \
	eus/embed/handle.c \
	eus/embed/host.h \
	eus/embed/image.c \
	eus/embed/make.c \
	eus/embed/object.c \
	eus/embed/output.c \
	eus/embed/read.c \
	eus/embed/runtime.c

check_PROGRAMS += test/unit/embed_values
test_unit_embed_values_SOURCES = test/unit/embed_values.c test/unit/embed_fixture.h
test_unit_embed_values_LDADD = $(LISP_LIBS) $(CUNIT_LIBS)
test_unit_embed_values_DEPENDENCIES = $(RUNTIME_OBJECTS)

check_PROGRAMS += test/unit/embed_calls
test_unit_embed_calls_SOURCES = test/unit/embed_calls.c test/unit/embed_fixture.h
test_unit_embed_calls_LDADD = $(LISP_LIBS) $(CUNIT_LIBS)
test_unit_embed_calls_DEPENDENCIES = $(RUNTIME_OBJECTS)

check_PROGRAMS += test/unit/embed_threads
test_unit_embed_threads_SOURCES = test/unit/embed_threads.c test/unit/embed_fixture.h
test_unit_embed_threads_LDADD = $(LISP_LIBS) $(CUNIT_LIBS)
test_unit_embed_threads_DEPENDENCIES = $(RUNTIME_OBJECTS)

check_PROGRAMS += test/unit/embed_lifetime
test_unit_embed_lifetime_SOURCES = test/unit/embed_lifetime.c test/unit/embed_fixture.h
test_unit_embed_lifetime_LDADD = $(LISP_LIBS) $(CUNIT_LIBS)
test_unit_embed_lifetime_DEPENDENCIES = $(RUNTIME_OBJECTS)
