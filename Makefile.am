# Each folder lists its own files in a local.mk.

AM_CPPFLAGS = -I$(srcdir) -D_GNU_SOURCE $(RUNTIME_CFLAGS) $(PIXELS_CFLAGS) $(EDIT_CFLAGS) $(CUNIT_CFLAGS)
# Cells are read as words, doubles and structures, so aliasing is not strict. Contraction is off
# because exact predicates, and equal results in both back ends, rely on plain IEEE rounding.
AM_CFLAGS = -std=gnu11 -pthread -fPIC -fvisibility=hidden -fno-strict-aliasing -ffp-contract=off \
	-fno-math-errno -Wall -Wextra -Wstrict-prototypes -Wmissing-prototypes $(WERROR)
ARFLAGS = cr
SYSTEM_LIBS = $(RUNTIME_LIBS) -ldl -lm

# Every object of the runtime. Unit tests link what they need of it.
noinst_LIBRARIES = libinternal.a
libinternal_a_SOURCES =
UNIT_LIBS = libinternal.a $(CUNIT_LIBS) $(SYSTEM_LIBS)

# Primitives register themselves through linker sections, so whatever runs Lisp links every object:
# give it these as its _LDADD and its _DEPENDENCIES.
RUNTIME_OBJECTS = $(libinternal_a_OBJECTS)
LISP_LIBS = $(RUNTIME_OBJECTS) $(SYSTEM_LIBS)

bin_PROGRAMS =
EXTRA_PROGRAMS =
check_PROGRAMS =
LISP_FILES =
PAGE_FILES =
# Generated C is compiled against these, so they are built into the library as well.
NATIVE_INCLUDES =
EXTRA_DIST = $(LISP_FILES) $(PAGE_FILES) CONTRIBUTING.md dev docs README.md
CLEANFILES =

include base/local.mk
include thread/local.mk
include mem/local.mk
include eus/local.mk
include geo/local.mk
include lib/local.mk
include ros/local.mk
include viewer/local.mk
include targets/local.mk
include test/unit/local.mk
include test/fuzz/local.mk
include build-aux/local.mk
include examples/local.mk
include bench/local.mk
include packaging/local.mk

libinternal_a_SOURCES += modules.c
nodist_libinternal_a_SOURCES = embedded.c
CLEANFILES += embedded.c

EMBEDDED_FILES = $(LISP_FILES) $(PAGE_FILES) $(NATIVE_INCLUDES)
embedded.c: $(EMBEDDED_FILES) build-aux/embed Makefile
	$(AM_V_GEN)$(SHELL) $(srcdir)/build-aux/embed $(srcdir) $(EMBEDDED_FILES) >$@.new && mv $@.new $@

# Every check program is a unit test. test/run runs them and the other suites.
# CHECKS chooses among them, as in: make check CHECKS="lisp reader"
EXTRA_DIST += test/run test/command test/conformance test/irteus test/lisp test/page test/ros

check-local: all $(check_PROGRAMS)
	$(srcdir)/test/run --build . --units "$(check_PROGRAMS)" $(CHECKS)

list-unit-tests:
	@echo $(check_PROGRAMS)

list-preprocessor-flags:
	@echo $(AM_CPPFLAGS) -I$(srcdir)/eus $(LUA_CFLAGS) -DPACKAGE_VERSION=__VERSION__

.PHONY: list-unit-tests list-preprocessor-flags
