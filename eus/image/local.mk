libinternal_a_SOURCES += \
	eus/image/format.h \
	eus/image/graph.h \
	eus/image/image.c \
	eus/image/inspect.c \
	eus/image/inspect.h \
	eus/image/reader.c \
	eus/image/store.c \
	eus/image/store.h \
	eus/image/writer.c
