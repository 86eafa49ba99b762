libinternal_a_SOURCES += \
	targets/keio/binding.c \
	targets/keio/bus.c \
	targets/keio/bus.h \
	targets/keio/io.c \
	targets/keio/io.h \
	targets/keio/manager.c \
	targets/keio/manager.h \
	targets/keio/reader.c \
	targets/keio/reader.h \
	targets/keio/schedule.c \
	targets/keio/system.c \
	targets/keio/system.h

LISP_FILES += \
	targets/keio/keio.l \
	targets/keio/lisp15.l
