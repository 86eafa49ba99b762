LISP_FILES += \
	lib/irteus/load.l \
	lib/irteus/packing.l \
	lib/irteus/scenes.l \
	lib/irteus/stand-ins.l
