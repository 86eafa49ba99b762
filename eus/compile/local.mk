libinternal_a_SOURCES += \
	eus/compile/answer.c \
	eus/compile/assembler.c \
	eus/compile/assembler.h \
	eus/compile/binding.c \
	eus/compile/bytecode.c \
	eus/compile/bytecode_call.c \
	eus/compile/bytecode_loop.c \
	eus/compile/compile.c \
	eus/compile/compile.h \
	eus/compile/free_variable.c \
	eus/compile/generator.h \
	eus/compile/hooks.h \
	eus/compile/inline.c \
	eus/compile/late.c \
	eus/compile/open.c \
	eus/compile/open.h \
	eus/compile/open_function.c \
	eus/compile/open_sequence.c \
	eus/compile/region.h \
	eus/compile/resolve.c \
	eus/compile/resolve.h \
	eus/compile/scope.c \
	eus/compile/scope.h \
	eus/compile/special.c \
	eus/compile/tree.h
