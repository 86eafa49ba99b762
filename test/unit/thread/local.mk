check_PROGRAMS += test/unit/thread/broken_invariant
test_unit_thread_broken_invariant_LDADD = $(UNIT_LIBS)

check_PROGRAMS += test/unit/thread/thread_fence
test_unit_thread_thread_fence_LDADD = $(UNIT_LIBS)

check_PROGRAMS += test/unit/thread/thread_parking
test_unit_thread_thread_parking_LDADD = $(UNIT_LIBS)
