libinternal_a_SOURCES += \
	targets/tuple/buffer.c \
	targets/tuple/call.c \
	targets/tuple/code.h \
	targets/tuple/collect.c \
	targets/tuple/collector.h \
	targets/tuple/communication.c \
	targets/tuple/cost.h \
	targets/tuple/data.c \
	targets/tuple/execute.c \
	targets/tuple/execute.h \
	targets/tuple/front_end.c \
	targets/tuple/kernel.c \
	targets/tuple/kernel.h \
	targets/tuple/link.c \
	targets/tuple/link.h \
	targets/tuple/lower.c \
	targets/tuple/machine.c \
	targets/tuple/machine.h \
	targets/tuple/mark.c \
	targets/tuple/numbers.c \
	targets/tuple/primitive.c \
	targets/tuple/primitive.h \
	targets/tuple/sweep.c \
	targets/tuple/word.h

LISP_FILES += \
	targets/tuple/library.l \
	targets/tuple/tuple.l
