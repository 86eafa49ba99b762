libinternal_a_SOURCES += \
	targets/multipsi/copies.c \
	targets/multipsi/cycles.c \
	targets/multipsi/fiber.c \
	targets/multipsi/fiber.h \
	targets/multipsi/host.c \
	targets/multipsi/internal.h \
	targets/multipsi/machine.c \
	targets/multipsi/machine.h \
	targets/multipsi/message.c \
	targets/multipsi/message.h \
	targets/multipsi/network.c \
	targets/multipsi/network.h \
	targets/multipsi/node.h \
	targets/multipsi/openmpi.c \
	targets/multipsi/openmpi.h \
	targets/multipsi/pressure.c \
	targets/multipsi/primitives.c \
	targets/multipsi/protocol.c \
	targets/multipsi/schedule.c \
	targets/multipsi/table.c \
	targets/multipsi/tracing.c \
	targets/multipsi/transport.c \
	targets/multipsi/transport.h \
	targets/multipsi/weight.c \
	targets/multipsi/worker.c

LISP_FILES += \
	targets/multipsi/control.l \
	targets/multipsi/copies.l \
	targets/multipsi/failure.l \
	targets/multipsi/language.l \
	targets/multipsi/multipsi.l \
	targets/multipsi/pmap.l \
	targets/multipsi/progress.l
