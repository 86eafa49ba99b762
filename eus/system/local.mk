libinternal_a_SOURCES += \
	eus/system/activity.c eus/system/activity.h eus/system/interrupt.h \
	eus/system/foreign.h eus/system/foreign_call.c eus/system/foreign_callback.c \
	eus/system/foreign_type.c \
	eus/system/locks.c eus/system/locks.h \
	eus/system/platform.c \
	eus/system/pool.c eus/system/pool.h \
	eus/system/raw_memory.c \
	eus/system/regexp.c \
	eus/system/signals.c eus/system/signals.h \
	eus/system/thread_watch.c \
	eus/system/unix.c eus/system/unix.h eus/system/unix_descriptor.c eus/system/unix_file.c \
	eus/system/unix_identity.c eus/system/unix_process.c eus/system/unix_queue.c \
	eus/system/unix_socket.c eus/system/unix_time.c \
	eus/system/worker.c eus/system/worker.h
