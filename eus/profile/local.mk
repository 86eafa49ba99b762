libinternal_a_SOURCES += \
	eus/profile/call_tree.c \
	eus/profile/call_tree.h \
	eus/profile/profile.c \
	eus/profile/profile.h \
	eus/profile/ticker.c \
	eus/profile/ticker.h \
	eus/profile/watch.c
