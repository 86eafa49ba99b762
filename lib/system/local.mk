LISP_FILES += lib/system.l \
	lib/system/cstruct.l lib/system/devices.l lib/system/foreign.l lib/system/processes.l \
	lib/system/memory.l lib/system/select.l lib/system/sockets.l lib/system/threads.l \
	lib/llib/base64.l lib/llib/regexp.l lib/llib/time.l lib/llib/unittest.l
