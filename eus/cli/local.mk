EXTRA_PROGRAMS += nereus
nereus_SOURCES = \
	eus/cli/main.c \
	eus/cli/options.c \
	eus/cli/options.h
nereus_LDADD = $(LISP_LIBS)
nereus_DEPENDENCIES = $(RUNTIME_OBJECTS)
