libinternal_a_SOURCES += \
	thread/event.c \
	thread/event.h \
	thread/expect.c \
	thread/expect.h \
	thread/fence.c \
	thread/fence.h \
	thread/owner.h \
	thread/parking.c \
	thread/parking.h \
	thread/reader.h

NATIVE_INCLUDES += \
	thread/expect.h \
	thread/owner.h \
	thread/reader.h
