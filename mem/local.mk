libinternal_a_SOURCES += \
	mem/allocate.c \
	mem/barrier.c \
	mem/buddy.c \
	mem/buddy.h \
	mem/cell.h \
	mem/collect.c \
	mem/concurrent.c \
	mem/control.h \
	mem/fork.c \
	mem/grey.c \
	mem/handshake.c \
	mem/handshake.h \
	mem/heap.c \
	mem/heap.h \
	mem/machine.c \
	mem/machine.h \
	mem/manager.c \
	mem/mark.c \
	mem/mark.h \
	mem/marks.h \
	mem/meter.c \
	mem/mutator.c \
	mem/pace.c \
	mem/policy.c \
	mem/roots.c \
	mem/shelf.c \
	mem/space.c \
	mem/space.h \
	mem/span.c \
	mem/span.h \
	mem/state.h \
	mem/stats.c \
	mem/sweep.c \
	mem/throttle.c \
	mem/verify.c \
	mem/watch.c \
	mem/worklist.c

NATIVE_INCLUDES += \
	mem/cell.h \
	mem/heap.h
