libinternal_a_SOURCES += \
	target/psi3/binding.c \
	target/psi3/collector.c \
	target/psi3/memory.c \
	target/psi3/memory.h

LISP_FILES += target/psi3/psi3.l
