libinternal_a_SOURCES += \
	target/tuple/buffer.c \
	target/tuple/call.c \
	target/tuple/code.h \
	target/tuple/collect.c \
	target/tuple/collector.h \
	target/tuple/communication.c \
	target/tuple/cost.h \
	target/tuple/data.c \
	target/tuple/execute.c \
	target/tuple/execute.h \
	target/tuple/front_end.c \
	target/tuple/kernel.c \
	target/tuple/kernel.h \
	target/tuple/link.c \
	target/tuple/link.h \
	target/tuple/lower.c \
	target/tuple/machine.c \
	target/tuple/machine.h \
	target/tuple/map.c \
	target/tuple/map.h \
	target/tuple/mark.c \
	target/tuple/numbers.c \
	target/tuple/primitive.c \
	target/tuple/primitive.h \
	target/tuple/sweep.c \
	target/tuple/word.h

LISP_FILES += target/tuple/library.l target/tuple/tuple.l

check_PROGRAMS += test/unit/tuple_kernels
test_unit_tuple_kernels_LDADD = $(UNIT_LIBS)
