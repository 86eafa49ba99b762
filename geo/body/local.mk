libinternal_a_SOURCES += geo/body/mass.h geo/body/shapes.c geo/body/shapes.h
