libinternal_a_SOURCES += mem/cell.h mem/heap.h
