bin_PROGRAMS += nereus
nereus_SOURCES = \
	eus/cli/editor.c \
	eus/cli/editor.h \
	eus/cli/history.c \
	eus/cli/history.h \
	eus/cli/keys.c \
	eus/cli/main.c \
	eus/cli/options.c \
	eus/cli/options.h \
	eus/cli/screen.c \
	eus/cli/screen.h \
	eus/cli/signals.c \
	eus/cli/signals.h \
	eus/cli/target.c \
	eus/cli/target.h
nereus_LDADD = $(LISP_LIBS) $(EDIT_LIBS)
nereus_DEPENDENCIES = $(RUNTIME_OBJECTS)
