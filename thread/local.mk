libinternal_a_SOURCES += thread/event.c thread/event.h thread/fence.c thread/fence.h thread/reader.h
libinternal_a_SOURCES += thread/parking.c thread/parking.h

check_PROGRAMS += test/unit/thread_parking
test_unit_thread_parking_SOURCES = test/unit/thread_parking.c
test_unit_thread_parking_LDADD = $(UNIT_LIBS)
