libinternal_a_SOURCES += \
	geo/pixels/formats.h \
	geo/pixels/image.c \
	geo/pixels/image.h \
	geo/pixels/jpeg.c \
	geo/pixels/png.c \
	geo/pixels/pnm.c
