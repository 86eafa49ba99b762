libinternal_a_SOURCES += \
	eus/vm/backtrace.c \
	eus/vm/call.c \
	eus/vm/frame.h \
	eus/vm/machine.c \
	eus/vm/opcode.h \
	eus/vm/operation.h
