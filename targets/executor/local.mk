libinternal_a_SOURCES += \
	targets/executor/code.h \
	targets/executor/compile.c \
	targets/executor/failure.c \
	targets/executor/machine.c \
	targets/executor/machine.h \
	targets/executor/operations.c \
	targets/executor/primitives.c \
	targets/executor/printer.c \
	targets/executor/printer.h \
	targets/executor/run.c \
	targets/executor/store.h \
	targets/executor/tables.c \
	targets/executor/transfer.c

LISP_FILES += \
	targets/executor/executor.l \
	targets/executor/library.l
