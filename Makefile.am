# Each folder lists its own files in a local.mk.

AM_CPPFLAGS = -I$(srcdir) -D_GNU_SOURCE $(RUNTIME_CFLAGS) $(EDIT_CFLAGS) $(CUNIT_CFLAGS)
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
EXTRA_DIST = $(LISP_FILES) CONTRIBUTING.md dev docs README.md
CLEANFILES =

include thread/local.mk
include mem/local.mk
include geo/local.mk
include eus/core/local.mk
include eus/syntax/local.mk
include eus/compile/local.mk
include eus/vm/local.mk
include eus/native/local.mk
include eus/image/local.mk
include eus/builtin/local.mk
include eus/profile/local.mk
include eus/system/local.mk
include eus/toplevel/local.mk
include eus/embed/local.mk
include eus/cli/local.mk
include lib/core/local.mk
include lib/data/local.mk
include lib/io/local.mk
include lib/system/local.mk
include lib/geo/local.mk
include lib/irteus/local.mk
include test/fuzz/local.mk
include lib/toplevel/local.mk
include target/local.mk
include examples/local.mk
include bench/local.mk
include packaging/local.mk

libinternal_a_SOURCES += modules.c
nodist_libinternal_a_SOURCES = embedded.c
CLEANFILES += embedded.c
EXTRA_DIST += build-aux/embed

embedded.c: $(LISP_FILES) build-aux/embed Makefile
	$(AM_V_GEN)$(SHELL) $(srcdir)/build-aux/embed $(srcdir) $(LISP_FILES) >$@.new && mv $@.new $@

# Every check program is a unit test. test/run runs them and the other suites.
# CHECKS chooses among them, as in: make check CHECKS="lisp reader"
EXTRA_DIST += test/run test/command test/conformance test/irteus test/lisp test/unit/suite.h test/unit/random.h

check-local: all $(check_PROGRAMS)
	$(srcdir)/test/run --build . --units "$(check_PROGRAMS)" $(CHECKS)

list-unit-tests:
	@echo $(check_PROGRAMS)

list-preprocessor-flags:
	@echo $(AM_CPPFLAGS) -I$(srcdir)/eus $(LUA_CFLAGS) -DPACKAGE_VERSION=__VERSION__

.PHONY: list-unit-tests list-preprocessor-flags
