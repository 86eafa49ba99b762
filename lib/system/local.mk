LISP_FILES += \
	lib/system/cstruct.l \
	lib/system/devices.l \
	lib/system/foreign.l \
	lib/system/memory.l \
	lib/system/modules.l \
	lib/system/processes.l \
	lib/system/select.l \
	lib/system/sockets.l \
	lib/system/threads.l
