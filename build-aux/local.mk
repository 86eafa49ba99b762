EXTRA_DIST += build-aux/embed build-aux/precompile.l build-aux/reference.l

# The command without the library's machine code writes the C of that. If it cannot run here, as in
# a build for another architecture, the whole library stays bytecode.
EXTRA_PROGRAMS += build-aux/plain-nereus
build_aux_plain_nereus_SOURCES = $(nereus_SOURCES)
build_aux_plain_nereus_LDADD = $(LISP_LIBS) $(EDIT_LIBS)
build_aux_plain_nereus_DEPENDENCIES = $(RUNTIME_OBJECTS)
CLEANFILES += build-aux/plain-nereus$(EXEEXT) precompiled.c precompiled.stamp

precompiled.stamp: build-aux/plain-nereus$(EXEEXT) build-aux/precompile.l
	$(AM_V_GEN)NEREUS_NO_NATIVE=1 build-aux/plain-nereus$(EXEEXT) $(srcdir)/build-aux/precompile.l \
		>precompiled.new || { echo "warning: the library will be bytecode" >&2; : >precompiled.new; }
	@if cmp -s precompiled.new precompiled.c; then rm precompiled.new; \
		else mv precompiled.new precompiled.c; fi; touch $@

precompiled.c: precompiled.stamp
	@:

precompiled.o: precompiled.c
	$(AM_V_CC)$(COMPILE) -w -c -o $@ precompiled.c

reference: nereus$(EXEEXT)
	nereus="$$PWD/nereus" && cd $(srcdir) && mkdir -p docs/reference && "$$nereus" build-aux/reference.l

.PHONY: reference
