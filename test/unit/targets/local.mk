check_PROGRAMS += test/unit/targets/keio_threads
test_unit_targets_keio_threads_LDADD = $(UNIT_LIBS)

check_PROGRAMS += test/unit/targets/multipsi_protocol
test_unit_targets_multipsi_protocol_LDADD = $(UNIT_LIBS)

check_PROGRAMS += test/unit/targets/psi3_memory
test_unit_targets_psi3_memory_LDADD = $(UNIT_LIBS)

check_PROGRAMS += test/unit/targets/tuple_kernels
test_unit_targets_tuple_kernels_LDADD = $(UNIT_LIBS)

EXTRA_DIST += \
	test/unit/targets/multipsi_model.h \
	test/unit/targets/store_twin.h
