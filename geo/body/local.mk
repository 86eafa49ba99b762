libinternal_a_SOURCES += \
	geo/body/hull.c \
	geo/body/hull.h \
	geo/body/mass.h \
	geo/body/shapes.c \
	geo/body/shapes.h
