libinternal_a_SOURCES += \
	eus/toplevel/help.c \
	eus/toplevel/loop.c
