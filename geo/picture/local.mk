libinternal_a_SOURCES += \
	geo/picture/lines.c \
	geo/picture/lines.h \
	geo/picture/paint.c \
	geo/picture/paint.h \
	geo/picture/stage.c \
	geo/picture/stage.h \
	geo/picture/svg.c \
	geo/picture/svg.h
