check_PROGRAMS += test/unit/mem/heap_allocation
test_unit_mem_heap_allocation_LDADD = $(UNIT_LIBS)

check_PROGRAMS += test/unit/mem/heap_buddy
test_unit_mem_heap_buddy_LDADD = $(UNIT_LIBS)

check_PROGRAMS += test/unit/mem/heap_collection
test_unit_mem_heap_collection_LDADD = $(UNIT_LIBS)

check_PROGRAMS += test/unit/mem/heap_graph
test_unit_mem_heap_graph_LDADD = $(UNIT_LIBS)

check_PROGRAMS += test/unit/mem/heap_handshake
test_unit_mem_heap_handshake_LDADD = $(UNIT_LIBS)

check_PROGRAMS += test/unit/mem/heap_machine
test_unit_mem_heap_machine_LDADD = $(UNIT_LIBS)

check_PROGRAMS += test/unit/mem/heap_threads
test_unit_mem_heap_threads_LDADD = $(UNIT_LIBS)

EXTRA_DIST += \
	test/unit/mem/heap_fixture.h
