LISP_FILES += \
	lib/core.l \
	lib/data.l \
	lib/geo.l \
	lib/image.l \
	lib/io.l \
	lib/native.l \
	lib/system.l \
	lib/tools.l \
	lib/toplevel.l \
	lib/viewer.l

include lib/core/local.mk
include lib/data/local.mk
include lib/geo/local.mk
include lib/image/local.mk
include lib/io/local.mk
include lib/irteus/local.mk
include lib/llib/local.mk
include lib/native/local.mk
include lib/pixels/local.mk
include lib/robots/local.mk
include lib/system/local.mk
include lib/tools/local.mk
include lib/toplevel/local.mk
include lib/viewer/local.mk
include lib/windows/local.mk
