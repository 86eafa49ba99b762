check_PROGRAMS += test/unit/thread/thread_parking
test_unit_thread_thread_parking_LDADD = $(UNIT_LIBS)
