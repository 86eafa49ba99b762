libinternal_a_SOURCES += \
	eus/vm/machine.c \
	eus/vm/opcode.h \
	eus/vm/operation.h \
	eus/vm/operations.h \
	eus/vm/quick.h \
	eus/vm/record.c \
	eus/vm/record.h \
	eus/vm/slow.c \
	eus/vm/slow.h

NATIVE_INCLUDES += \
	eus/vm/operation.h \
	eus/vm/operations.h \
	eus/vm/quick.h
