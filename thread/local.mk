libinternal_a_SOURCES += \
	thread/event.c \
	thread/event.h \
	thread/fence.c \
	thread/fence.h \
	thread/owner.h \
	thread/parking.c \
	thread/parking.h \
	thread/reader.h

NATIVE_INCLUDES += \
	thread/owner.h \
	thread/reader.h
