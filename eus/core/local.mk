libinternal_a_SOURCES += \
	eus/core/additions.c \
	eus/core/additions.h \
	eus/core/backtrace.c \
	eus/core/boot.h \
	eus/core/call.c \
	eus/core/cell.c \
	eus/core/cell.h \
	eus/core/class.c \
	eus/core/class.h \
	eus/core/condition.c \
	eus/core/condition.h \
	eus/core/context.c \
	eus/core/context.h \
	eus/core/control.h \
	eus/core/error.c \
	eus/core/error.h \
	eus/core/euslisp_names.h \
	eus/core/frame.h \
	eus/core/function.c \
	eus/core/function.h \
	eus/core/hash.c \
	eus/core/hash.h \
	eus/core/hooks.h \
	eus/core/layout.h \
	eus/core/lock.c \
	eus/core/method.c \
	eus/core/module.c \
	eus/core/object.c \
	eus/core/package.c \
	eus/core/package.h \
	eus/core/primitive.c \
	eus/core/primitive.h \
	eus/core/registry.h \
	eus/core/runtime.c \
	eus/core/sample.h \
	eus/core/source.c \
	eus/core/source.h \
	eus/core/symbol.c \
	eus/core/symbol.h \
	eus/core/unwind.c \
	eus/core/unwind.h \
	eus/core/value.h

NATIVE_INCLUDES += \
	eus/core/cell.h \
	eus/core/class.h \
	eus/core/context.h \
	eus/core/control.h \
	eus/core/error.h \
	eus/core/frame.h \
	eus/core/function.h \
	eus/core/primitive.h \
	eus/core/registry.h \
	eus/core/symbol.h \
	eus/core/unwind.h \
	eus/core/value.h
