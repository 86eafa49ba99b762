libinternal_a_SOURCES += \
	mem/cell.h mem/control.h mem/heap.h mem/marks.h mem/state.h \
	mem/allocate.c mem/barrier.c mem/collect.c mem/concurrent.c mem/crowd.c mem/heap.c \
	mem/mutator.c mem/policy.c mem/roots.c mem/stats.c mem/sweep.c mem/verify.c \
	mem/meter.c mem/watch.c mem/worklist.c \
	mem/buddy.c mem/buddy.h \
	mem/mark.c mem/mark.h \
	mem/space.c mem/space.h \
	mem/span.c mem/span.h

check_PROGRAMS += test/unit/heap_allocation
test_unit_heap_allocation_SOURCES = test/unit/heap_allocation.c test/unit/heap_fixture.h
test_unit_heap_allocation_LDADD = $(UNIT_LIBS)

check_PROGRAMS += test/unit/heap_buddy
test_unit_heap_buddy_SOURCES = test/unit/heap_buddy.c test/unit/heap_fixture.h
test_unit_heap_buddy_LDADD = $(UNIT_LIBS)

check_PROGRAMS += test/unit/heap_collection
test_unit_heap_collection_SOURCES = test/unit/heap_collection.c test/unit/heap_fixture.h
test_unit_heap_collection_LDADD = $(UNIT_LIBS)

check_PROGRAMS += test/unit/heap_graph
test_unit_heap_graph_SOURCES = test/unit/heap_graph.c test/unit/heap_fixture.h
test_unit_heap_graph_LDADD = $(UNIT_LIBS)

check_PROGRAMS += test/unit/heap_threads
test_unit_heap_threads_SOURCES = test/unit/heap_threads.c test/unit/heap_fixture.h
test_unit_heap_threads_LDADD = $(UNIT_LIBS)
