libinternal_a_SOURCES += \
	geo/algebra/hessenberg.c \
	geo/algebra/linear.c \
	geo/algebra/linear.h \
	geo/algebra/matrix.c \
	geo/algebra/matrix.h \
	geo/algebra/orthogonal.h \
	geo/algebra/point.h \
	geo/algebra/rotation.c \
	geo/algebra/rotation.h \
	geo/algebra/singular.c \
	geo/algebra/space.h \
	geo/algebra/spectral.h \
	geo/algebra/symmetric.c \
	geo/algebra/vector.c \
	geo/algebra/vector.h
