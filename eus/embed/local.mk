include_HEADERS = eus/nereus.h

libinternal_a_SOURCES += \
	eus/embed/call.c \
	eus/embed/failure.c \
	eus/embed/handle.c \
	eus/embed/host.h \
	eus/embed/make.c \
	eus/embed/runtime.c
