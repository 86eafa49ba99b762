libinternal_a_SOURCES += geo/irteus/bullet.c geo/irteus/pqp.c
