check_PROGRAMS += test/unit/ros/ros_queue
test_unit_ros_ros_queue_LDADD = $(UNIT_LIBS)
check_PROGRAMS += test/unit/ros/ros_store
test_unit_ros_ros_store_LDADD = $(UNIT_LIBS)
