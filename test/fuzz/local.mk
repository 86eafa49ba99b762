EXTRA_PROGRAMS += fuzz
fuzz_SOURCES = test/fuzz/harness.c test/fuzz/ros.c test/fuzz/ros.h
fuzz_LDFLAGS = -fsanitize=fuzzer
fuzz_LDADD = $(LISP_LIBS)
fuzz_DEPENDENCIES = $(RUNTIME_OBJECTS)
EXTRA_DIST += test/fuzz/ros-types.l test/fuzz/run
