libinternal_a_SOURCES += \
	eus/vm/machine.c \
	eus/vm/opcode.h \
	eus/vm/operation.h \
	eus/vm/operations.h

NATIVE_INCLUDES += \
	eus/vm/operation.h \
	eus/vm/operations.h
