EXTRA_DIST += test/unit/random.h test/unit/suite.h

include test/unit/base/local.mk
include test/unit/thread/local.mk
include test/unit/mem/local.mk
include test/unit/embed/local.mk
include test/unit/geo/local.mk
include test/unit/ros/local.mk
include test/unit/targets/local.mk
