libinternal_a_SOURCES += geo/binding/values.c geo/binding/values.h
