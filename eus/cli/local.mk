bin_PROGRAMS += nereus
nereus_SOURCES = \
	eus/cli/editor.c \
	eus/cli/editor.h \
	eus/cli/history.c \
	eus/cli/history.h \
	eus/cli/keys.c \
	eus/cli/main.c \
	eus/cli/names.c \
	eus/cli/names.h \
	eus/cli/options.c \
	eus/cli/options.h \
	eus/cli/screen.c \
	eus/cli/screen.h \
	eus/cli/signals.c \
	eus/cli/signals.h \
	eus/cli/target.c \
	eus/cli/target.h
nereus_LDADD = precompiled.o $(LISP_LIBS) $(EDIT_LIBS)
nereus_DEPENDENCIES = precompiled.o $(RUNTIME_OBJECTS)

# Links by the names of EusLisp's commands, in a folder that a user can put first on PATH.
COMMAND_NAMES = eus eusg irteus irteusgl roseus
commandsdir = $(libexecdir)/nereus

EXTRA_nereus_DEPENDENCIES = commands/.made
CLEANFILES += commands/.made commands/*
commands/.made: Makefile
	$(AM_V_GEN)$(MKDIR_P) commands && touch $@ && \
		for name in $(COMMAND_NAMES); do ln -sf ../nereus "commands/$$name" || exit; done

install-exec-local:
	$(MKDIR_P) "$(DESTDIR)$(commandsdir)"
	for name in $(COMMAND_NAMES); do \
		ln -sfr "$(DESTDIR)$(bindir)/nereus" "$(DESTDIR)$(commandsdir)/$$name" || exit; done

uninstall-hook:
	for name in $(COMMAND_NAMES); do rm -f "$(DESTDIR)$(commandsdir)/$$name"; done
