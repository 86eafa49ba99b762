# The protocol and the emulated network, which know no Lisp.
libinternal_a_SOURCES += \
	target/multipsi/cycles.c \
	target/multipsi/internal.h \
	target/multipsi/message.c target/multipsi/message.h \
	target/multipsi/network.c target/multipsi/network.h \
	target/multipsi/node.h \
	target/multipsi/protocol.c \
	target/multipsi/table.c \
	target/multipsi/weight.c

# MPI, which is looked for only when a job asks for it.
libinternal_a_SOURCES += \
	target/multipsi/courier.c target/multipsi/courier.h \
	target/multipsi/openmpi.c target/multipsi/openmpi.h

# Runtimes as PEs.
libinternal_a_SOURCES += \
	target/multipsi/host.c \
	target/multipsi/machine.c target/multipsi/machine.h \
	target/multipsi/primitives.c \
	target/multipsi/strand.c \
	target/multipsi/tracing.c

LISP_FILES += \
	target/multipsi/control.l \
	target/multipsi/failure.l \
	target/multipsi/language.l \
	target/multipsi/multipsi.l \
	target/multipsi/pmap.l

check_PROGRAMS += test/unit/multipsi_protocol
test_unit_multipsi_protocol_SOURCES = test/unit/multipsi_protocol.c test/unit/multipsi_model.h
test_unit_multipsi_protocol_LDADD = $(UNIT_LIBS)
