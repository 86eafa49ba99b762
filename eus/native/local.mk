libinternal_a_SOURCES += \
	eus/native/build.c \
	eus/native/library.c \
	eus/native/library.h \
	eus/native/native.c \
	eus/native/native.h \
	eus/native/prelude.h \
	eus/native/service.c \
	eus/native/shape.c \
	eus/native/shape.h \
	eus/native/term.c \
	eus/native/translate.c \
	eus/native/translate.h \
	eus/native/translate_operation.c

LISP_FILES += \
	lib/native.l \
	lib/native/cache.l \
	lib/native/compile-file.l

# Generated C is compiled against these, so they are built into the library as well.
LISP_FILES += \
	eus/builtin/number.h \
	eus/compile/operations.h \
	eus/core/cell.h \
	eus/core/class.h \
	eus/core/context.h \
	eus/core/control.h \
	eus/core/error.h \
	eus/core/function.h \
	eus/core/primitive.h \
	eus/core/registry.h \
	eus/core/symbol.h \
	eus/core/unwind.h \
	eus/core/value.h \
	eus/native/prelude.h \
	eus/vm/frame.h \
	eus/vm/operation.h \
	mem/cell.h \
	mem/heap.h \
	thread/reader.h
