include_HEADERS = eus/nereus.h

include eus/core/local.mk
include eus/data/local.mk
include eus/syntax/local.mk
include eus/system/local.mk
include eus/vm/local.mk
include eus/compile/local.mk
include eus/native/local.mk
include eus/profile/local.mk
include eus/builtin/local.mk
include eus/image/local.mk
include eus/embed/local.mk
include eus/toplevel/local.mk
include eus/cli/local.mk
