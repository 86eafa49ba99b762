LISP_FILES += \
	lib/irteus/drawing.l \
	lib/irteus/load.l \
	lib/irteus/packing.l \
	lib/irteus/scenes.l \
	lib/irteus/stand-ins.l
