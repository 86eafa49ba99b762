libinternal_a_SOURCES += thread/event.c thread/event.h thread/fence.c thread/fence.h thread/reader.h
