libinternal_a_SOURCES += \
	eus/embed/call.c \
	eus/embed/control.c \
	eus/embed/deadline.c \
	eus/embed/failure.c \
	eus/embed/function.c \
	eus/embed/handle.c \
	eus/embed/host.h \
	eus/embed/image.c \
	eus/embed/last_reserve.c \
	eus/embed/make.c \
	eus/embed/object.c \
	eus/embed/output.c \
	eus/embed/read.c \
	eus/embed/runtime.c
