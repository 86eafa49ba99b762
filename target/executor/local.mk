libinternal_a_SOURCES += \
	target/executor/code.h \
	target/executor/compile.c \
	target/executor/failure.c \
	target/executor/machine.c \
	target/executor/machine.h \
	target/executor/operations.c \
	target/executor/primitives.c \
	target/executor/printer.c \
	target/executor/printer.h \
	target/executor/run.c \
	target/executor/store.h \
	target/executor/tables.c \
	target/executor/transfer.c

LISP_FILES += target/executor/executor.l target/executor/library.l
