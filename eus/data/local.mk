libinternal_a_SOURCES += \
	eus/data/array.c \
	eus/data/array.h \
	eus/data/bignum.c \
	eus/data/bignum.h \
	eus/data/calculation.c \
	eus/data/calculation.h \
	eus/data/equal.c \
	eus/data/equal.h \
	eus/data/errand.c \
	eus/data/errand.h \
	eus/data/list.c \
	eus/data/list.h \
	eus/data/number.c \
	eus/data/number.h \
	eus/data/table.c \
	eus/data/table.h \
	eus/data/vector.c \
	eus/data/vector.h

NATIVE_INCLUDES += \
	eus/data/number.h
