libinternal_a_SOURCES += \
	eus/native/background.c \
	eus/native/background.h \
	eus/native/build.c \
	eus/native/build.h \
	eus/native/cache.c \
	eus/native/cache.h \
	eus/native/heat.c \
	eus/native/heat.h \
	eus/native/library.c \
	eus/native/library.h \
	eus/native/native.c \
	eus/native/prelude.h \
	eus/native/service.c \
	eus/native/shape.c \
	eus/native/shape.h \
	eus/native/term.c \
	eus/native/translate.c \
	eus/native/translate.h \
	eus/native/translate_call.c \
	eus/native/translate_loop.c \
	eus/native/translate_operation.c

NATIVE_INCLUDES += \
	eus/native/prelude.h
