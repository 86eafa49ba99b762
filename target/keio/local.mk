libinternal_a_SOURCES += \
	target/keio/binding.c \
	target/keio/bus.c \
	target/keio/bus.h \
	target/keio/io.c \
	target/keio/io.h \
	target/keio/manager.c \
	target/keio/manager.h \
	target/keio/reader.c \
	target/keio/reader.h \
	target/keio/schedule.c \
	target/keio/system.c \
	target/keio/system.h

LISP_FILES += target/keio/keio.l target/keio/lisp15.l

check_PROGRAMS += test/unit/keio_threads
test_unit_keio_threads_SOURCES = test/unit/keio_threads.c test/unit/store_twin.h
test_unit_keio_threads_LDADD = $(UNIT_LIBS)
