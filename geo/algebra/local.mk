libinternal_a_SOURCES += geo/algebra/matrix.h geo/algebra/space.h
