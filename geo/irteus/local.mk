libinternal_a_SOURCES += \
	geo/irteus/bullet.c \
	geo/irteus/lapack.c \
	geo/irteus/lapack.h \
	geo/irteus/lu.c \
	geo/irteus/matrices.c \
	geo/irteus/numbers.c \
	geo/irteus/pqp.c \
	geo/irteus/spectra.c \
	geo/irteus/statistics.c
