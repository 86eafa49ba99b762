libinternal_a_SOURCES += \
	target/psi3/binding.c \
	target/psi3/collector.c \
	target/psi3/memory.c \
	target/psi3/memory.h

LISP_FILES += target/psi3/psi3.l

check_PROGRAMS += test/unit/psi3_memory
test_unit_psi3_memory_SOURCES = test/unit/psi3_memory.c test/unit/store_twin.h
test_unit_psi3_memory_LDADD = $(UNIT_LIBS)
