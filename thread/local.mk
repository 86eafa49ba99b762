libinternal_a_SOURCES += \
	thread/event.c \
	thread/event.h \
	thread/fence.c \
	thread/fence.h \
	thread/owner.h \
	thread/parking.c \
	thread/parking.h \
	thread/priority.c \
	thread/priority.h \
	thread/reader.h \
	thread/spawn.c \
	thread/spawn.h

NATIVE_INCLUDES += \
	thread/owner.h \
	thread/reader.h
