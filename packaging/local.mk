# The two libraries, and what is installed beside them.

# One object holds the whole runtime, with all but the names of nereus.h made local. So a static
# link gets every primitive, and no internal name can clash with a host's.
libnereus.o: $(RUNTIME_OBJECTS) precompiled.o
	$(AM_V_GEN)$(CC) -r -nostdlib -o $@.new $(RUNTIME_OBJECTS) precompiled.o && \
		$(OBJCOPY) --localize-hidden $@.new && mv $@.new $@
CLEANFILES += libnereus.o

lib_LIBRARIES = libnereus.a
libnereus_a_SOURCES =
libnereus_a_LIBADD = libnereus.o

# The number changes only if a released program would break.
sharedexecdir = $(libdir)
sharedexec_PROGRAMS = libnereus.so.0
libnereus_so_0_SOURCES =
libnereus_so_0_LDADD = libnereus.o $(SYSTEM_LIBS)
libnereus_so_0_LDFLAGS = -shared -Wl,-soname,libnereus.so.0 -Wl,-Bsymbolic-functions \
	-Wl,--version-script=$(srcdir)/packaging/libnereus.map
libnereus_so_0_DEPENDENCIES = libnereus.o packaging/libnereus.map

dist_man_MANS = docs/nereus.1
EXTRA_DIST += packaging/deb packaging/libnereus.map packaging/pkg-config
pkgconfigdir = $(libdir)/pkgconfig

install-exec-hook:
	ln -sf libnereus.so.0 "$(DESTDIR)$(libdir)/libnereus.so"

# Written at this point because "make install" may be given another prefix.
install-data-local:
	$(MKDIR_P) "$(DESTDIR)$(pkgconfigdir)"
	$(SHELL) $(srcdir)/packaging/pkg-config "$(includedir)" "$(libdir)" "$(VERSION)" \
		"$(SYSTEM_LIBS)" >"$(DESTDIR)$(pkgconfigdir)/nereus.pc"
	chmod 644 "$(DESTDIR)$(pkgconfigdir)/nereus.pc"

uninstall-local:
	rm -f "$(DESTDIR)$(libdir)/libnereus.so" "$(DESTDIR)$(pkgconfigdir)/nereus.pc"
