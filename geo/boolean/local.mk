libinternal_a_SOURCES += \
	geo/boolean/assemble.c \
	geo/boolean/boolean.c \
	geo/boolean/boolean.h \
	geo/boolean/contacts.c \
	geo/boolean/contacts.h \
	geo/boolean/levels.c \
	geo/boolean/outline.c \
	geo/boolean/outline.h \
	geo/boolean/overlap.c \
	geo/boolean/overlap.h \
	geo/boolean/pierce.c \
	geo/boolean/pierce.h \
	geo/boolean/planar.c \
	geo/boolean/planar.h \
	geo/boolean/snap.c \
	geo/boolean/tangle.c \
	geo/boolean/tangle.h \
	geo/boolean/trace.c \
	geo/boolean/zone.c \
	geo/boolean/zone.h
