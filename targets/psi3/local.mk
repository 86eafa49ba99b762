libinternal_a_SOURCES += \
	targets/psi3/binding.c \
	targets/psi3/collector.c \
	targets/psi3/memory.c \
	targets/psi3/memory.h

LISP_FILES += \
	targets/psi3/psi3.l
